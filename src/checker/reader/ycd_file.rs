//! Reads the one number in a `.ycd` file.

use super::{Caller, Cause, Event, Hints, Place, Start};
use crate::ycd::{Header, MAX_HEADER_BYTES, digits_per_word, unpack};

/// Reads a `.ycd` file whose first bytes are already in `pending`.
pub async fn read<C: Caller>(caller: &mut C, mut pending: Vec<u8>, given: Hints) -> Result<(), C::Error> {
    while pending.len() < MAX_HEADER_BYTES
        && let Some(piece) = caller.next_piece().await?
    {
        pending.extend_from_slice(&piece);
    }
    let Header { radix, first, last, bytes, lines, .. } = Header::parse(&pending)
        .map_err(|error| Place { line: error.line, column: 1 }.refuse(Cause::YcdHeader(error.fault)))?;
    if given.radix.is_some_and(|given| given != radix) || given.start.is_some_and(|given| given != first) {
        return Err(Place::FIRST.refuse(Cause::YcdContradictsHints { first, radix }).into());
    }
    // The words count as the rest of the line on which the header ends.
    let from = Place { line: 1 + lines, column: 2 };
    pending.drain(..bytes);
    caller.emit(Event::Start(Start { radix, position: first, from, last: Some(last) })).await?;

    let count = last - first + 1;
    let per_word = digits_per_word(radix);
    let place = |words: u64| Place { column: from.column + 8 * words, ..from };
    let mut done = 0;
    loop {
        let words = (pending.len() as u64 / 8).min(count.div_ceil(per_word) - done);
        let mut digits = unpack(&pending[..8 * words as usize], radix)
            .map_err(|word| place(done + word).refuse(Cause::YcdImpossibleWord))?;
        digits.truncate((count - done * per_word).min(words * per_word) as usize);
        pending.drain(..8 * words as usize);
        done += words;
        caller.emit(Event::Digits(&digits)).await?;
        if done * per_word >= count {
            break;
        }
        let truncated = place(done).refuse(Cause::YcdTruncated { found: done * per_word, expected: count });
        pending.extend_from_slice(&caller.next_piece().await?.ok_or(truncated)?);
    }
    // What follows the last word is padding.
    while caller.next_piece().await?.is_some() {}
    caller.emit(Event::End(Place { column: place(done).column - 1, ..from })).await
}
