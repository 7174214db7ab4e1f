//! Which series a name or a number means.

pub mod branch;
pub mod catalog;
pub mod level;
pub mod point;

use std::fmt;

use self::branch::Branch;
use self::catalog::{CATALOG, Entry, Method};
use self::level::Level;
use self::point::Point;
use crate::series::constants::seeds::{R3315, Seed};

/// The number of rungs of the ladder that are recognised. The longest run needs the last of them, and the
/// discriminant of the next would overflow.
const RUNGS: u32 = 24;

/// Where a series' constants come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Derivation {
    /// From closed forms in integers and roots, without π.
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

/// How a series' modulus is derived without π: from `seed`, by multiplying r by four `quadruplings` times.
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

    /// The series with these parameters. The caller must have checked that it converges.
    pub(super) fn unchecked(level: Level, branch: Branch, r: u64) -> Self {
        let series = Self { name: None, level, branch, r, derivation: Derivation::Radicals };
        if series.radicals().is_some() { series } else { series.without_radicals() }
    }

    /// The level of the series.
    pub fn level(self) -> Level {
        self.level
    }

    /// The sign of the series' z.
    pub fn branch(self) -> Branch {
        self.branch
    }

    /// The number r of the series. The digits that a term gains grow as √r.
    pub fn r(self) -> u64 {
        self.r
    }

    /// The authors and the year of a series in the catalog.
    pub fn credit(self) -> Option<(&'static str, u16)> {
        self.entry().map(|named| (named.authors, named.year))
    }

    /// The same series, with its constants from theta functions.
    pub(super) fn without_radicals(self) -> Self {
        Self { derivation: Derivation::Modular, ..self }
    }

    /// The name of the series, or its r if it was chosen by number.
    pub(crate) fn id(self) -> String {
        self.name.map_or_else(|| self.r.to_string(), String::from)
    }

    /// The catalog's series with the same parameters, or else this one.
    #[cfg(feature = "server")]
    pub(crate) fn by_name(self) -> Self {
        Self { name: self.entry().map(|named| named.id), ..self }
    }

    /// Whether the series was chosen by its name, and not by its number.
    pub(super) fn is_named(self) -> bool {
        self.name.is_some()
    }

    pub(crate) fn derivation(self) -> Derivation {
        self.derivation
    }

    /// The series' parameters in words, such as "r = 29 at level 2 on the positive branch".
    pub(crate) fn describe(self) -> String {
        format!("r = {}{} on the {} branch", self.r, self.level.in_words(), self.branch.name())
    }

    /// The point Nτ, at which the modulus, j and t are taken.
    pub(super) fn point(self) -> Point {
        Point::new(self.level, self.branch, self.r)
    }

    /// The catalog entry with the same level, branch and r, even if the series was chosen by number.
    fn entry(self) -> Option<&'static Entry> {
        CATALOG
            .iter()
            .find(|named| (named.level, named.branch, named.r()) == (self.level, self.branch, self.r))
    }

    /// The route to the series' constants in radicals, or `None` if its derivation is modular.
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

    /// Whether a run takes the constants from the polynomials H and G, because the series has no radicals.
    pub(super) fn is_from_polynomials(self) -> bool {
        self.radicals().is_none()
    }

    pub(super) fn method(self) -> Method {
        match self.entry().map(|named| named.method) {
            // A series that was chosen by its number r stays at that r.
            Some(Method::Ladder) if self.name.is_none() => Method::Fixed,
            method => method.unwrap_or(Method::Fixed),
        }
    }

    /// The series at `4^times · r`.
    pub(super) fn quadrupled(self, times: u32) -> Self {
        Self { name: None, r: self.r << (2 * times), ..self }
    }
}

impl fmt::Display for Series {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let level = if self.name.is_some() { String::new() } else { self.level.in_words() };
        out.pad(&(self.id() + &level))
    }
}
