//! Searching and counting over pieces of digits, whether they come from the store, an archive or a shard of one.
//!
//! A piece *owns* the strings that start in it, and is read with as many later digits as those need. So every string
//! has one owner however the range is cut, and the results of adjacent pieces, or shards, simply join.

mod matcher;
pub mod part;
mod piece;
mod runs;
pub mod search;
mod sieve;
pub mod statistics;
pub mod stream;
#[cfg(test)]
mod tests;
mod windows;

use std::ops::Range;

pub use self::piece::Piece;
pub use self::runs::Run;

/// A pass over consecutive pieces. The work on each may run on any thread, but it is prepared and collected in order.
pub trait Scan {
    type Output: Send + 'static;

    /// The positions to read for the piece that owns `owned`.
    fn needs(&self, owned: &Range<u64>) -> Range<u64>;

    fn prepare(&mut self, owned: Range<u64>, piece: Piece) -> Box<dyn FnOnce() -> Self::Output + Send>;

    fn collect(&mut self, output: Self::Output);

    /// Whether later pieces can no longer change the result.
    fn is_done(&self) -> bool {
        false
    }
}
