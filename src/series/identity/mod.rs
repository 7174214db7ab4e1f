//! Which series a name or a number means.

pub mod branch;
pub mod catalog;
pub mod level;
pub mod point;

use std::fmt;
use std::str::FromStr;

use self::branch::Branch;
use self::catalog::{CATALOG, Method, Named};
use self::level::Level;
use self::point::Point;
use super::error::Error;
use crate::series::constants::seeds::{R3315, Seed};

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

#[cfg(feature = "server")]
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

/// A series `1/π = Σ c(n) zⁿ (a + b n)`.
///
/// Choose one with [`Series::new`], or parse its name. A number parses as that r, at level 1 on the
/// negative branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Series {
    name: Option<&'static str>,
    level: Level,
    branch: Branch,
    r: u64,
    derivation: Derivation,
}

impl Series {
    /// The published series that have names: `chudnovsky`, `borwein`, `berndt-chan`, `bagis-glasser`,
    /// `campbell` and `ramanujan`. A later release may add more.
    pub fn catalog() -> impl Iterator<Item = Self> {
        CATALOG.iter().map(|named| Self {
            name: Some(named.id),
            level: named.level,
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

    /// The series at any r up to 10¹² that converges. The error for a smaller r names the least that does.
    pub fn new(level: Level, branch: Branch, r: u64) -> Result<Self, Error> {
        Error::at_most("r", r, LARGEST_R, "")?;
        if r < level.least_r(branch) {
            return Err(Error::Impossible(divergence(level, branch, r)));
        }
        let series = Self { name: None, level, branch, r, derivation: Derivation::Radicals };
        Ok(if series.radicals().is_some() {
            series
        } else {
            Self { derivation: Derivation::Modular, ..series }
        })
    }

    /// Its level.
    pub fn level(self) -> Level {
        self.level
    }

    /// The sign of its z.
    pub fn branch(self) -> Branch {
        self.branch
    }

    /// Its number r. The digits that a term gains grow as √r.
    pub fn r(self) -> u64 {
        self.r
    }

    /// The authors and the year of a series in the catalog.
    pub fn credit(self) -> Option<(&'static str, u16)> {
        self.entry().map(|named| (named.authors, named.year))
    }

    /// The same series by a chosen route.
    #[cfg(any(test, feature = "server"))]
    pub(crate) fn derived_by(self, derivation: Derivation) -> Result<Self, Error> {
        if derivation == Derivation::Radicals && self.derivation == Derivation::Modular {
            return Err(Error::Impossible(format!(
                "no radicals are known here for r = {}{}; use derivation=modular",
                self.r,
                self.level.in_words()
            )));
        }
        Ok(Self { derivation, ..self })
    }

    /// Its name, or else its r.
    pub(crate) fn id(self) -> String {
        self.name.map_or_else(|| self.r.to_string(), String::from)
    }

    pub(crate) fn derivation(self) -> Derivation {
        self.derivation
    }

    /// Its r, level and branch in words.
    pub(crate) fn place(self) -> String {
        format!("r = {}{} on the {} branch", self.r, self.level.in_words(), self.branch.name())
    }

    pub(super) fn point(self) -> Point {
        Point::new(self.level, self.branch, self.r)
    }

    fn entry(self) -> Option<&'static Named> {
        CATALOG
            .iter()
            .find(|named| (named.level, named.branch, named.r()) == (self.level, self.branch, self.r))
    }

    pub(super) fn radicals(self) -> Option<Radicals> {
        if self.derivation == Derivation::Modular {
            return None;
        }
        let is_on_ladder = (self.level, self.branch) == (Level::One, Branch::Negative);
        let rung = || (0..RUNGS).find(|n| is_on_ladder && R3315.r << (2 * n) == self.r);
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

fn divergence(level: Level, branch: Branch, r: u64) -> String {
    let least = level.least_r(branch);
    let range = match (level, branch) {
        (Level::Four, Branch::Negative) if r == 8 => {
            return format!(
                "at r = 8 at level 4, z is −1 and the series gains no digits a term, so use {least} or more"
            );
        }
        (Level::One, Branch::Negative) => "for r > 6.13357".into(),
        (Level::Four, Branch::Negative) => "for r ≥ 8, and gains no digits a term at 8".into(),
        (_, Branch::Negative) => format!("from r = {least} on"),
        (_, Branch::Positive) => "for r > 1".into(),
    };
    format!(
        "the series diverges at r = {r}{}: on the {} branch it converges only {range}, so use {least} or more",
        level.in_words(),
        branch.name()
    )
}

impl FromStr for Series {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self, Error> {
        match id.trim().parse() {
            Ok(r) => Self::new(Level::One, Branch::Negative, r),
            Err(_) => Self::named(id),
        }
    }
}

impl fmt::Display for Series {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let level = if self.name.is_some() { String::new() } else { self.level.in_words() };
        out.pad(&(self.id() + &level))
    }
}
