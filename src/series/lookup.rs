//! Finding a series by its name or its number, and refusing those that do not exist.

use std::str::FromStr;

use super::{Bound, Branch, Error, ErrorKind, Level, Series};
use crate::limit::at_most;

const MAX_R: u64 = 1_000_000_000_000;

impl Series {
    /// The series at any r up to 10¹² that converges. The error for a smaller r names the least that does.
    pub fn new(level: Level, branch: Branch, r: u64) -> Result<Self, Error> {
        Ok(Self::numbered(level, branch, r)?)
    }

    /// The same as [`Series::new`], but with the crate's structured error.
    pub(crate) fn numbered(level: Level, branch: Branch, r: u64) -> Result<Self, ErrorKind> {
        at_most("r", r, MAX_R, Bound::Fixed)?;
        let least = level.min_r(branch);
        if r < least {
            return Err(ErrorKind::Diverges { level, branch, r, least });
        }
        Ok(Self::unchecked(level, branch, r))
    }

    /// The catalog's series with this name, ignoring case and surrounding spaces.
    pub(crate) fn named(name: &str) -> Result<Self, ErrorKind> {
        let wanted = name.trim().to_lowercase();
        let found = Self::catalog().find(|series| series.id() == wanted);
        found.ok_or_else(|| ErrorKind::Unknown { name: name.chars().take(40).collect() })
    }

    /// The same series, with its constants derived in the given way.
    #[cfg(any(test, feature = "server"))]
    pub(crate) fn derived_by(self, derivation: super::Derivation) -> Result<Self, ErrorKind> {
        match derivation {
            super::Derivation::Modular => Ok(self.without_radicals()),
            _ if derivation == self.derivation() => Ok(self),
            _ => Err(ErrorKind::NoRadicals(self)),
        }
    }
}

impl FromStr for Series {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self, Error> {
        match id.trim().parse() {
            Ok(r) => Self::new(Level::One, Branch::Negative, r),
            Err(_) => Ok(Self::named(id)?),
        }
    }
}
