//! Trying again with more guard bits, where a result is still in doubt.

use super::{Disagreement, ErrorKind};

/// A sound run would need this many only before a thousand nines or zeros in a row, so more means a fault.
pub const MAX_GUARD_BITS: usize = 4096;

/// Doubles the guard until `attempt` has a result, and returns the guard that sufficed too.
pub fn with_growing_guard<T>(
    first: usize,
    mut attempt: impl FnMut(usize) -> Result<Option<T>, ErrorKind>,
) -> Result<(T, usize), ErrorKind> {
    let mut guard = first;
    while guard <= MAX_GUARD_BITS {
        if let Some(result) = attempt(guard)? {
            return Ok((result, guard));
        }
        guard = (2 * guard).max(1);
    }
    Err(Disagreement::GuardExhausted { bits: guard / 2 }.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_that_stays_in_doubt_ends_in_an_error() {
        let mut tried = Vec::new();
        let outcome = with_growing_guard(512, |guard| {
            tried.push(guard);
            Ok(None::<()>)
        });
        assert!(matches!(outcome, Err(ErrorKind::Disagreement(_))));
        assert_eq!(tried, [512, 1024, 2048, 4096]);
    }
}
