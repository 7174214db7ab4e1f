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

/// The digits in one read, and the reads at once. Each may be a request to an object store, so reads are large.
const PATH_PIECES: (u64, usize) = (1 << 21, 6);
/// More reads at once hide a server's latency.
const URL_PIECES: (u64, usize) = (1 << 20, 24);

/// Runs `read` on consecutive pieces of `positions`, on the runtime's threads, and gives the results in order.
fn in_pieces<S, F>(
    source: &Arc<S>,
    is_remote: bool,
    positions: Range<u64>,
    read: fn(Arc<S>, Range<u64>) -> F,
) -> BoxStream<'static, F::Output>
where
    S: Send + Sync + 'static,
    F: Future<Output: Send> + Send + 'static,
{
    let (digits, at_once) = if is_remote { URL_PIECES } else { PATH_PIECES };
    let source = Arc::clone(source);
    let end = positions.end;
    stream::iter(positions.step_by(digits as usize))
        .map(move |start| tokio::spawn(read(Arc::clone(&source), start..end.min(start + digits))))
        .buffered(at_once)
        .map(|outcome| outcome.expect("reading does not panic"))
        .boxed()
}
