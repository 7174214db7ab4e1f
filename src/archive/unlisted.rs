//! Finding a set's files on a web server that lists nothing, by asking for their names.

use std::path::{Path, PathBuf};

use super::Error;
use super::place::Place;

/// The most files that are looked for on each side, so that a server that has every name cannot keep the search going.
const MAX_FILES: u64 = 1 << 16;

/// The paths of the set around `known`, which is file number `block` of the set `name`. The set is taken to have no
/// gap, so the calls grow as the logarithm of its size.
pub async fn rest_of_set(place: &Place, known: &Path, name: &str, block: u64) -> Result<Vec<PathBuf>, Error> {
    let extension = known.extension().map_or(String::new(), |extension| format!(".{}", extension.display()));
    let path_of = |number: u64| match number == block {
        true => known.into(),
        false => known.with_file_name(format!("{name}{number}{extension}")),
    };
    let before = reach(place, block.min(MAX_FILES), |distance| path_of(block - distance)).await?;
    let after = reach(place, (u64::MAX - block).min(MAX_FILES), |distance| path_of(block + distance)).await?;
    Ok((block - before..=block + after).map(path_of).collect())
}

/// The greatest distance up to `limit` at which a file exists, by doubling the distance and then bisecting.
async fn reach(place: &Place, limit: u64, path_at: impl Fn(u64) -> PathBuf) -> Result<u64, Error> {
    let mut present = 0;
    let mut absent = limit + 1;
    while absent - present > 1 {
        let distance = if absent > limit { (2 * present).clamp(1, limit) } else { present.midpoint(absent) };
        *(if place.exists(&path_at(distance)).await? { &mut present } else { &mut absent }) = distance;
    }
    Ok(present)
}
