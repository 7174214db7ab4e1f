//! Which series a user means by a name or a number, a branch and a level.

use crate::series::{Branch, ErrorKind, Level, Series};
use crate::text::guess::{guess, normalized};
use crate::text::{ParseError, parse_count};

/// The branch and the level that the user gave beside a series' name or number, if any.
#[derive(Clone, Copy, Default)]
pub struct Choice {
    pub branch: Option<Branch>,
    pub level: Option<Level>,
}

/// Why the user's words name no series.
#[derive(Debug, thiserror::Error)]
pub enum ChoiceError {
    #[error("r: {0}")]
    Malformed(#[from] ParseError),
    #[error("{unknown}; did you mean {suggestion}?")]
    Misspelled { unknown: ErrorKind, suggestion: String },
    #[error("branch: {0} lies on the {branch} branch; for the other, use its number {r}{level}", branch = .0.branch().name(), r = .0.r(), level = .0.level().in_words())]
    OtherBranch(Series),
    #[error("level: {0} is of level {level}; for another, use its number {r}", level = .0.level().number(), r = .0.r())]
    OtherLevel(Series),
    #[error(transparent)]
    Series(#[from] ErrorKind),
}

impl Choice {
    /// The series that `id` means, as a name or as a number r.
    pub fn resolve(self, id: &str) -> Result<Series, ChoiceError> {
        if !id.trim().starts_with(|c: char| c.is_ascii_digit() || c == '-') {
            return self.named(id);
        }
        self.numbered(parse_count(id)?)
    }

    /// The series in a comma-separated list of names and numbers, or the whole catalog if there is no list. The
    /// branch and the level apply only to the numbers.
    pub fn resolve_list(self, ids: Option<&str>) -> Result<Vec<Series>, ChoiceError> {
        let Some(ids) = ids else { return Ok(Series::catalog().collect()) };
        ids.split(',').map(|id| Self::default().named(id).or_else(|_| self.resolve(id))).collect()
    }

    /// The series at `r`. The defaults are level 1 and the negative branch.
    pub fn numbered(self, r: u64) -> Result<Series, ChoiceError> {
        Ok(Series::numbered(self.level.unwrap_or(Level::One), self.branch.unwrap_or(Branch::Negative), r)?)
    }

    /// The series called `name`. It is an error to have given a branch or a level that is not that series' own.
    pub fn named(self, name: &str) -> Result<Series, ChoiceError> {
        match Series::named(name).or_else(|unknown| resolve_misspelled(name, unknown))? {
            series if self.branch.is_some_and(|asked| asked != series.branch()) => {
                Err(ChoiceError::OtherBranch(series))
            }
            series if self.level.is_some_and(|asked| asked != series.level()) => {
                Err(ChoiceError::OtherLevel(series))
            }
            series => Ok(series),
        }
    }
}

/// Handles a name that is not in the catalog. A variant such as `Berndt Chan` for `berndt-chan` is accepted, while a
/// real misspelling gets an error that suggests the name.
fn resolve_misspelled(name: &str, unknown: ErrorKind) -> Result<Series, ChoiceError> {
    let ids: Vec<_> = Series::catalog().map(Series::id).collect();
    match guess(name, &ids.iter().map(String::as_str).collect::<Vec<_>>(), &[]) {
        Some(id) if normalized(id) == normalized(name) => Ok(Series::named(id)?),
        Some(id) => Err(ChoiceError::Misspelled { unknown, suggestion: id.into() }),
        None => Err(unknown.into()),
    }
}
