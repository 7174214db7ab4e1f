//! Which series a user means by a name or a number, a branch and a level.

use crate::series::{self, Branch, Level, Series};
use crate::text::guess::{guess, squeezed};
use crate::text::parse_count;

/// What was given beside the name or number.
#[derive(Clone, Copy, Default)]
pub struct Choice {
    pub branch: Option<Branch>,
    pub level: Option<Level>,
}

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("r: {0}")]
    Malformed(String),
    #[error(transparent)]
    Series(#[from] series::Error),
}

impl Choice {
    pub fn resolve(self, id: &str) -> Result<Series, Refusal> {
        if !id.trim().starts_with(|c: char| c.is_ascii_digit() || c == '-') {
            return Ok(self.named(id)?);
        }
        Ok(self.numbered(parse_count(id).map_err(Refusal::Malformed)?)?)
    }

    /// Names and numbers with commas between, or else the named series. The choice is for the numbers.
    pub fn resolve_list(self, ids: Option<&str>) -> Result<Vec<Series>, Refusal> {
        let Some(ids) = ids else { return Ok(Series::catalog().collect()) };
        ids.split(',').map(|id| Self::default().named(id).or_else(|_| self.resolve(id))).collect()
    }

    pub fn numbered(self, r: u64) -> Result<Series, series::Error> {
        Series::new(self.level.unwrap_or(Level::One), self.branch.unwrap_or(Branch::Negative), r)
    }

    /// Refuses a branch or a level that is not the series' own.
    pub fn named(self, name: &str) -> Result<Series, series::Error> {
        let series = Series::named(name).or_else(|unknown| respelled(name, unknown))?;
        let (branch, level, r) = (series.branch(), series.level(), series.r());
        let reason = if self.branch.is_some_and(|asked| asked != branch) {
            format!(
                "branch: {series} lies on the {} branch; for the other, use its number {r}{}",
                branch.name(),
                level.in_words()
            )
        } else if self.level.is_some_and(|asked| asked != level) {
            format!("level: {series} is of level {}; for another, use its number {r}", level.number())
        } else {
            return Ok(series);
        };
        Err(series::Error::Impossible(reason))
    }
}

/// Takes `Berndt Chan` for `berndt-chan`, and only suggests a name for what is further off.
fn respelled(name: &str, unknown: series::Error) -> Result<Series, series::Error> {
    let ids: Vec<_> = Series::catalog().map(Series::id).collect();
    match guess(name, &ids.iter().map(String::as_str).collect::<Vec<_>>(), &[]) {
        Some(id) if squeezed(id) == squeezed(name) => Series::named(id),
        Some(id) => Err(series::Error::Unknown(format!("{unknown}; did you mean {id}?"))),
        None => Err(unknown),
    }
}
