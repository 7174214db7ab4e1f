//! Ziv's strategy: a computation is repeated with more guard bits until its result is certain.

use super::{Disagreement, ErrorKind};

/// The most guard bits that are tried. A correct run would need more only before a thousand nines or zeros in a row,
/// so needing more is taken for a fault.
pub const MAX_GUARD_BITS: usize = 4096;

/// Calls `attempt` with `first` guard bits, and doubles them while it returns `None`. Returns the result and the
/// guard that was enough.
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
