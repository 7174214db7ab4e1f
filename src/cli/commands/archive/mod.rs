//! What the commands do with `--archive`.

mod coverage;
pub mod options;
pub mod print;
pub mod shards;
pub mod verify;

use std::ops::Range;
use std::sync::Arc;

use futures_util::stream::BoxStream;
use futures_util::{StreamExt, stream};

/// The digits in one read. Each read may be a request to an object store, so reads are large and several run at once.
const PIECE_DIGITS: u64 = 1 << 20;
const PIECES_AT_ONCE: usize = 24;

/// Runs `read` on consecutive pieces of `positions`, on the runtime's threads, and gives the results in order.
fn in_pieces<S, F>(
    source: &Arc<S>,
    positions: Range<u64>,
    read: fn(Arc<S>, Range<u64>) -> F,
) -> BoxStream<'static, F::Output>
where
    S: Send + Sync + 'static,
    F: Future<Output: Send> + Send + 'static,
{
    let source = Arc::clone(source);
    let end = positions.end;
    stream::iter(positions.step_by(PIECE_DIGITS as usize))
        .map(move |start| tokio::spawn(read(Arc::clone(&source), start..end.min(start + PIECE_DIGITS))))
        .buffered(PIECES_AT_ONCE)
        .map(|outcome| outcome.expect("reading does not panic"))
        .boxed()
}
