//! Reads digits, one point and white space, and refuses all else.

use super::encoding::{Decoder, not_a_digit};
use super::known::whole_digits;
use super::{Caller, Cause, Event, Hints, Place, Prefixes, Start};

pub async fn read<C: Caller>(
    caller: &mut C,
    mut decoder: Decoder,
    prefixes: &Prefixes,
    Hints { radix, start, .. }: Hints,
) -> Result<(), C::Error> {
    let prefix = prefixes.of(radix.unwrap_or(10));
    let radix = prefix.radix;
    let mut next = Place::FIRST;
    let mut span = None;
    let mut digits = Vec::new();
    let mut has_point = false;
    let mut has_started = false;
    let mut has_ended = false;
    while !has_ended {
        let text = decoder.next(caller).await?;
        has_ended = text.is_none();
        for byte in text.unwrap_or_default() {
            let place = next;
            next = place.after(&[byte]);
            if char::from(byte).is_digit(radix) {
                span = Some((span.map_or(place, |(from, _)| from), place));
                digits.push(byte.to_ascii_lowercase());
            } else if byte == b'.' && !has_point && !has_started && digits.len() == whole_digits(radix) {
                has_point = true;
                if start > Some(0) {
                    return Err(place.refuse(Cause::PointAndStart).into());
                }
            } else if !byte.is_ascii_whitespace() {
                return Err(place.refuse(Cause::NotStrict(not_a_digit(byte, radix))).into());
            }
        }
        // The first digits wait until it is clear whether a point follows them.
        if !has_started && (has_ended || digits.len() > whole_digits(radix)) {
            let (from, _) = span.ok_or(Place::FIRST.refuse(Cause::NoDigits))?;
            let position = start.unwrap_or(u64::from(!has_point && digits[0] != prefix.digits[0]));
            caller.emit(Event::Start(Start { radix, position, from, last: None })).await?;
            has_started = true;
        }
        if has_started {
            caller.emit(Event::Digits(&std::mem::take(&mut digits))).await?;
        }
    }
    caller.emit(Event::End(span.map_or(next, |(_, to)| to))).await
}
