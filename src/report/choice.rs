//! Which series a user means by a name or a number, a branch and a level.

use crate::series::{Branch, ErrorKind, Level, Series};
use crate::text::guess::{guess, squeezed};
use crate::text::{ParseError, parse_count};

/// What was given beside the name or number.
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
    pub fn resolve(self, id: &str) -> Result<Series, ChoiceError> {
        if !id.trim().starts_with(|c: char| c.is_ascii_digit() || c == '-') {
            return self.named(id);
        }
        self.numbered(parse_count(id)?)
    }

    /// Names and numbers with commas between, or else the named series. The choice is for the numbers.
    pub fn resolve_list(self, ids: Option<&str>) -> Result<Vec<Series>, ChoiceError> {
        let Some(ids) = ids else { return Ok(Series::catalog().collect()) };
        ids.split(',').map(|id| Self::default().named(id).or_else(|_| self.resolve(id))).collect()
    }

    pub fn numbered(self, r: u64) -> Result<Series, ChoiceError> {
        Ok(Series::numbered(self.level.unwrap_or(Level::One), self.branch.unwrap_or(Branch::Negative), r)?)
    }

    /// Refuses a branch or a level that is not the series' own.
    pub fn named(self, name: &str) -> Result<Series, ChoiceError> {
        match Series::named(name).or_else(|unknown| respelled(name, unknown))? {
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

/// Takes `Berndt Chan` for `berndt-chan`, and only suggests a name for what is further off.
fn respelled(name: &str, unknown: ErrorKind) -> Result<Series, ChoiceError> {
    let ids: Vec<_> = Series::catalog().map(Series::id).collect();
    match guess(name, &ids.iter().map(String::as_str).collect::<Vec<_>>(), &[]) {
        Some(id) if squeezed(id) == squeezed(name) => Ok(Series::named(id)?),
        Some(id) => Err(ChoiceError::Misspelled { unknown, suggestion: id.into() }),
        None => Err(unknown.into()),
    }
}
