//! The errors of this module, as data. Their messages name no route and no flag, because each front end adds its
//! own.

use std::fmt;

use super::formula::FormulaError;
use super::identity::Series;
use super::identity::branch::Branch;
use super::identity::level::Level;
use crate::arith::Cancelled;
use crate::limit::Exceeded;

/// Why a series could not be named, described or summed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ErrorKind {
    #[error("no series is called {name:?}; use one of {}, or a whole number r", catalog_names())]
    Unknown { name: String },
    #[error("{}, so use {least} or more", divergence(*.level, *.branch, *.r, *.least))]
    Diverges { level: Level, branch: Branch, r: u64, least: u64 },
    #[error("no radicals are built in for r = {}{}", .0.r(), .0.level().in_words())]
    NoRadicals(Series),
    /// The field of the series' constants has a `degree` above `limit`, or one with too large a `prime` factor.
    #[error("the constants at {} {}", .series.describe(), obstacle(*.degree, *.prime, *.limit))]
    NoClosedForm { series: Series, degree: Option<u64>, prime: Option<u64>, limit: u64 },
    #[error("{parameter} {cause}")]
    Formula { parameter: &'static str, cause: FormulaError },
    #[error("z has too few digits to tell the series apart; give more of them")]
    VagueRatio,
    #[error("precision is 0, but a number needs at least 1 significant digit")]
    ZeroPrecision,
    #[error("{parameter} is 0, but must be at least 1")]
    Zero { parameter: &'static str },
    #[error(transparent)]
    TooLarge(#[from] Exceeded<Bound>),
    /// The series' polynomials have a degree above `limit`. `degree` is `None` if it would take long to find, and
    /// `is_for_digits` says that they were needed to compute digits.
    #[error(
        "the constants at {} have {}, but exact forms go up to degree {limit}{}",
        .series.describe(),
        .degree.map_or(format!("a degree above {limit}"), |degree| format!("degree {degree}")),
        if *.is_for_digits { NO_OTHER_ROUTE } else { "" }
    )]
    DegreeTooHigh { series: Series, degree: Option<u64>, limit: u64, is_for_digits: bool },
    #[error(transparent)]
    Disagreement(#[from] Disagreement),
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

const NO_OTHER_ROUTE: &str =
    ". That leaves the modular route, which takes π as an input and so cannot give its digits";

/// The check that contradicted a result. Each variant points to a fault in the hardware or in this program.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Disagreement {
    #[error("the witness {witness} contradicts the series {series}")]
    Witness { witness: &'static str, series: Series },
    #[error("the converted digits contradict the binary value")]
    Conversion,
    #[error("the blocks to be stored contradict the checked digits")]
    Blocks,
    #[error("the two formulas disagree at hex position {position}")]
    Extraction { position: u64 },
    #[error("a coefficient at the discriminant {discriminant} is not an integer")]
    NotIntegral { discriminant: i64 },
    #[error("z is rational for the series {0}, but a/b is not")]
    NotRational(Series),
    #[error("the closed form of the series {0} contradicts its polynomials")]
    ClosedForm(Series),
    #[error("the result is still in doubt with {bits} guard bits")]
    GuardExhausted { bits: usize },
}

/// The reason for a limit. Its `Display` text ends the sentence that reports the limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bound {
    /// A constant limit, which needs no explanation.
    Fixed,
    /// The last hex position that digit extraction reaches.
    Extraction,
    /// The most digits of a series that is fast at any length.
    MaxDigits(Series),
    /// The most digits of a series that is summed at a fixed r. `max_terms` is `None` if it is summed term by term.
    MaxDigitsAtFixedR { series: Series, digits_per_term: f64, max_terms: Option<u64> },
    /// The most digits that a series at a fixed r gives in a few seconds.
    Time(Series),
    /// The size of a table of terms.
    TableSize { from: u64, precision: u64 },
    /// The work of measuring convergence.
    Rate { digits_per_term: f64 },
}

impl fmt::Display for Bound {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const FASTER: &str = "campbell and chudnovsky go further";
        match self {
            Self::Fixed => Ok(()),
            Self::Extraction => write!(out, " in radix 16"),
            Self::MaxDigits(series) => write!(out, " for the series {series}"),
            Self::MaxDigitsAtFixedR { series, digits_per_term, max_terms } => {
                let terms =
                    max_terms.map_or(String::new(), |terms| format!(" and is summed to {terms} terms"));
                write!(
                    out,
                    " for the series {series}, which gains {digits_per_term:.2} digits a term{terms}; {FASTER}"
                )
            }
            Self::Time(series) => write!(out, " for the series {series} here; {FASTER}"),
            Self::TableSize { from, precision } => write!(out, " from term {from} at precision {precision}"),
            Self::Rate { digits_per_term } => write!(out, " at {digits_per_term:.0} digits a term"),
        }
    }
}

fn obstacle(degree: Option<u64>, prime: Option<u64>, limit: u64) -> String {
    match (degree, prime) {
        (Some(degree), Some(prime)) if degree <= limit => format!(
            "lie in a field of degree {degree}, which has the prime factor {prime}, but radicals are derived only \
             where no factor is above 5"
        ),
        (Some(degree), _) => {
            format!("lie in a field of degree {degree}, but radicals are derived only up to degree {limit}")
        }
        (None, _) => {
            format!("lie in a field of a degree above {limit}, the highest for which radicals are derived")
        }
    }
}

fn catalog_names() -> String {
    Series::catalog().map(Series::id).collect::<Vec<_>>().join(", ")
}

fn divergence(level: Level, branch: Branch, r: u64, least: u64) -> String {
    let range = match (level, branch) {
        (Level::Four, Branch::Negative) if r == 8 => {
            return "at r = 8 at level 4, z is −1 and the series gains no digits a term".into();
        }
        (Level::One, Branch::Negative) => "for r > 6.13357".into(),
        (Level::Four, Branch::Negative) => "for r ≥ 8, and gains no digits a term at 8".into(),
        (_, Branch::Negative) => format!("from r = {least} on"),
        (_, Branch::Positive) => "for r > 1".into(),
    };
    format!(
        "the series diverges at r = {r}{}: on the {} branch it converges only {range}",
        level.in_words(),
        branch.name()
    )
}
