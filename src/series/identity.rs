//! Which series a name or a number means.

use std::fmt;
use std::str::FromStr;

use super::branch::Branch;
use super::catalog::{CATALOG, Method, Named};
use super::error::Error;
use super::seeds::{R3315, Seed};

const LARGEST_R: u64 = 1_000_000_000_000;
/// The ladder has more rungs than the longest run climbs.
const RUNGS: u32 = 24;

/// Where a series' constants come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Derivation {
    Radicals,
    /// From theta functions, with π as an input.
    Modular,
}

impl Derivation {
    pub const NAMES: [(&str, Self); 2] = [("radicals", Self::Radicals), ("modular", Self::Modular)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// The way to an r without π: it is the seed's times four to the power `quadruplings`.
pub struct Radicals {
    pub seed: &'static Seed,
    pub quadruplings: u32,
}

/// A series for 1/π. Parse one from a name such as `campbell`, or from its number r.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Series {
    name: Option<&'static str>,
    r: u64,
    branch: Branch,
    derivation: Derivation,
}

impl Series {
    pub(crate) fn catalog() -> impl Iterator<Item = Self> {
        CATALOG.iter().map(|named| Self {
            name: Some(named.id),
            r: named.r(),
            branch: named.branch,
            derivation: Derivation::Radicals,
        })
    }

    pub(crate) fn named(name: &str) -> Result<Self, Error> {
        let wanted = name.trim().to_lowercase();
        Self::catalog().find(|series| series.name == Some(&wanted)).ok_or_else(|| {
            let names: Vec<_> = CATALOG.iter().map(|named| named.id).collect();
            let shown: String = name.chars().take(40).collect();
            Error::Unknown(format!(
                "no series is called {shown:?}; use one of {}, or a whole number r",
                names.join(", ")
            ))
        })
    }

    pub(crate) fn numbered(r: u64, branch: Branch) -> Result<Self, Error> {
        Error::at_most("r", r, LARGEST_R, "")?;
        let (bound, least) = match branch {
            Branch::Negative => ("6.13357", 7),
            Branch::Positive => ("1", 2),
        };
        if r < least {
            return Err(Error::Impossible(format!(
                "the series diverges at r = {r}: on the {} branch it converges only for r > {bound}, so use {least} or more",
                branch.name()
            )));
        }
        let series = Self { name: None, r, branch, derivation: Derivation::Radicals };
        Ok(if series.radicals().is_some() {
            series
        } else {
            Self { derivation: Derivation::Modular, ..series }
        })
    }

    /// Refuses a `branch` that a named series does not lie on.
    pub(crate) fn on_branch(self, branch: Option<Branch>) -> Result<Self, Error> {
        if branch.is_some_and(|branch| branch != self.branch) {
            let (own, r) = (self.branch.name(), self.r);
            let reason =
                format!("branch: {self} lies on the {own} branch; for the other, use its number {r}");
            return Err(Error::Impossible(reason));
        }
        Ok(self)
    }

    /// The same series by a chosen route.
    pub(crate) fn derived_by(self, derivation: Derivation) -> Result<Self, Error> {
        if derivation == Derivation::Radicals && self.derivation == Derivation::Modular {
            return Err(Error::Impossible(format!(
                "no radicals are known here for r = {}; use derivation=modular",
                self.r
            )));
        }
        Ok(Self { derivation, ..self })
    }

    pub(crate) fn r(self) -> u64 {
        self.r
    }

    pub(crate) fn branch(self) -> Branch {
        self.branch
    }

    pub(crate) fn derivation(self) -> Derivation {
        self.derivation
    }

    /// The authors and year of a published series.
    pub(crate) fn credit(self) -> Option<(&'static str, u16)> {
        self.entry().map(|named| (named.authors, named.year))
    }

    fn entry(self) -> Option<&'static Named> {
        CATALOG.iter().find(|named| (named.r(), named.branch) == (self.r, self.branch))
    }

    pub(super) fn radicals(self) -> Option<Radicals> {
        if self.derivation == Derivation::Modular {
            return None;
        }
        let rung = || (0..RUNGS).find(|n| self.branch == Branch::Negative && R3315.r << (2 * n) == self.r);
        match self.entry() {
            Some(named) => Some(Radicals { seed: named.seed, quadruplings: named.quadruplings }),
            None => rung().map(|quadruplings| Radicals { seed: &R3315, quadruplings }),
        }
    }

    /// Whether its digits rest on its polynomials, for want of radicals.
    pub(super) fn is_from_polynomials(self) -> bool {
        self.radicals().is_none()
    }

    pub(super) fn method(self) -> Method {
        match self.entry().map(|named| named.method) {
            // Asked for by number, a series stays at that number.
            Some(Method::Climbing) if self.name.is_none() => Method::Fixed,
            method => method.unwrap_or(Method::Fixed),
        }
    }

    /// The series at `4^times · r`.
    pub(super) fn quadrupled(self, times: u32) -> Self {
        Self { name: None, r: self.r << (2 * times), ..self }
    }
}

impl FromStr for Series {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self, Error> {
        match id.trim().parse() {
            Ok(r) => Self::numbered(r, Branch::Negative),
            Err(_) => Self::named(id),
        }
    }
}

impl fmt::Display for Series {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.name {
            Some(name) => out.write_str(name),
            None => write!(out, "{}", self.r),
        }
    }
}
