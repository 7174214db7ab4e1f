//! Judges whether the number may start at a cell, in which radix and at which position.

use super::cells::{Cell, Cells, is_letter};
use super::encoding::PI;
use super::layout::{LONG_RUN, Layout, worth};
use super::{Hints, Opening};

/// A start is judged by this many bits of digits.
const SAMPLE_BITS: f64 = 160.0;
/// Agreement that shows the number, as `3.141` or `314159` does, and agreement that leaves no doubt.
const LIKELY: f64 = 17.0;
const CERTAIN: f64 = 40.0;
const POINT_BITS: f64 = 4.0;
const SHIFT_BITS: f64 = 10.0;

/// One way to read the text from a cell on.
pub struct Reading {
    /// Its state before the first digit.
    pub layout: Layout,
    /// Where the digits start, after the `0.` of a mantissa, and where their point ends.
    pub skipped: usize,
    pub point: Option<usize>,
    /// What each of its digits counts for against other stretches. At 0 it is not the number.
    pub weight: u64,
    /// It cannot be a heading, with the number itself still to come.
    pub is_firm: bool,
    /// It agrees with the opening well enough to cut such a heading short.
    pub is_certain: bool,
    bits: f64,
}

pub struct Judge {
    pub openings: Vec<Opening>,
    pub given: Hints,
    pub stated: Hints,
}

impl Judge {
    pub fn radix(&self) -> Option<u32> {
        self.given.radix.or(self.stated.radix)
    }

    /// Takes note if the cell is the value of a field such as `"start":762`.
    pub fn note_field(&mut self, line: &[u8], cell: Cell) -> bool {
        let value = cell.value(10).filter(|_| !matches!(cell.after, b"-" | b"/" | b":" | b"."));
        match (&field_name(line)[..], value) {
            (b"start", Some(start)) => self.stated.start = Some(start as u64),
            (b"radix" | b"base", Some(radix @ (2 | 10 | 16))) => self.stated.radix = Some(radix as u32),
            _ => return false,
        }
        true
    }

    /// A quick test that most other numbers fail.
    pub fn opens_well(&self, text: &[u8]) -> bool {
        let digits = || {
            text.iter()
                .take(LONG_RUN)
                .take_while(|byte| byte.is_ascii_hexdigit() || **byte == b'.')
                .filter(|byte| **byte != b'.')
        };
        let agrees = |known: &[u8]| digits().zip(known).take(3).all(|(found, known)| found == known);
        digits().count() >= LONG_RUN - 1
            || self.openings.iter().any(|it| agrees(&it.digits) || agrees(&it.digits[it.whole..]))
    }

    /// The best reading of `text`, which starts with a cell. `earlier` is the text just before it.
    pub fn read(&self, earlier: &[u8], text: &[u8]) -> Option<Reading> {
        let line = earlier.rsplit(|byte| *byte == b'\n').next()?;
        // A fraction is no start, nor is the 1 of `<h1>`.
        if matches!(line, [.., b'0'..=b'9', b'.'])
            || (line.last().is_some_and(u8::is_ascii_alphabetic)
                && !text.get(..2).is_some_and(|two| two[1] == b'.' || two[1].is_ascii_hexdigit()))
        {
            return None;
        }
        let start = self.given.start.or(self.stated.start);
        let usual =
            self.radix().unwrap_or(if start > Some(1) { radix_of(text) } else { self.openings[0].radix });
        let mut readings = Vec::new();
        for opening in
            self.openings.iter().filter(|it| self.given.radix.is_none_or(|radix| radix == it.radix))
        {
            let first = Cells::new(text, opening.radix).next().filter(|cell| cell.start() == 0);
            let Some(first) = first else { continue };
            let mut consider = |position: u64, skipped, point, needed: f64| {
                let index = position.saturating_add(if position == 0 { 0 } else { opening.whole as u64 - 1 });
                let needed = if opening.radix == usual { needed } else { needed.max(LIKELY) };
                let reading = sample(
                    Layout::new(opening.clone(), index, line),
                    earlier,
                    text,
                    skipped,
                    point,
                    opening.radix != usual,
                );
                readings.extend(
                    reading.filter(|reading| reading.bits >= needed).map(|reading| (needed > 0.0, reading)),
                );
            };
            let rest = text[first.end..].trim_ascii_start();
            if first.digits.len() <= opening.whole && rest.starts_with(b".") && !rest.starts_with(b"..") {
                consider(0, 0, Some(text.len() - rest.len() + 1), 0.0);
                if text.starts_with(b"0.") {
                    consider(0, 2, None, LIKELY - POINT_BITS);
                }
            } else if line.ends_with(b".")
                && !line.ends_with(b"..")
                && line.iter().nth_back(1).is_none_or(|byte| !is_letter(*byte))
            {
                consider(1, 0, Some(0), 0.0);
            } else {
                let usual_start = start.unwrap_or(u64::from(text[0] != opening.digits[0]));
                consider(usual_start, 0, None, 0.0);
                // A log's "start" may be a time.
                for other in
                    [0, 1].into_iter().filter(|other| *other != usual_start && self.given.start.is_none())
                {
                    consider(other, 0, None, if start.is_some() { CERTAIN } else { LIKELY });
                }
            }
        }
        readings.into_iter().rev().map(|(_, reading)| reading).max_by(|a, b| a.bits.total_cmp(&b.bits))
    }
}

/// Reads the first digits, and weighs them and their surroundings.
fn sample(
    mut layout: Layout,
    earlier: &[u8],
    text: &[u8],
    skipped: usize,
    point: Option<usize>,
    is_other_radix: bool,
) -> Option<Reading> {
    let line = earlier.rsplit(|byte| *byte == b'\n').next()?;
    let mut later = layout.cells(text);
    let lead = layout.lead().to_vec();
    let first = Cell { gap: &lead, ..later.next()? };
    if point.is_none() && layout.clone().is_label(first, later) {
        return None;
    }
    let (start, radix) = (layout.clone(), layout.opening.radix);
    let (mut at, mut digits, mut cells, mut on_first_line, mut has_stray) =
        (skipped, Vec::new(), Vec::new(), 0, false);
    let most = (SAMPLE_BITS / worth(true, radix)) as usize;
    while digits.len() < most {
        let step = layout.step(&text[at..]);
        has_stray |= step.stray.is_some() && digits.len() < LONG_RUN;
        let Some(cell) = step.cell else { break };
        digits.extend(cell.symbols().take(most));
        at += cell.end;
        if let Some(point) = point.filter(|point| *point > at) {
            (at, layout.width) = (point, 0);
        }
        on_first_line = if text[..at].contains(&b'\n') { on_first_line } else { digits.len() };
        cells.push(cell);
    }
    // `3.243` is a wrong decimal rather than hex.
    if digits.is_empty() || (is_other_radix && radix == 16 && digits.iter().all(u8::is_ascii_digit)) {
        return None;
    }

    let agreement = agreement(&digits, start.expected(), radix);
    let bits = agreement + if point.is_some() && agreement > 0.0 { POINT_BITS } else { 0.0 };
    let is_flawless = start.expected().starts_with(&digits[..digits.len().min(most / 4)]);
    let has_words =
        |text: &[u8]| text.strip_suffix(b"0x").unwrap_or(text).iter().any(|byte| is_letter(*byte));
    let last = cells.iter().find(|cell| cell.ends_line).unwrap_or(&cells[cells.len() - 1]);
    let is_followed = last.opens_phrase() || (first.opens_phrase() && point.is_none());
    let is_alone = !has_words(line) && !is_followed && (!has_words(last.after) || digits.len() >= 3);
    let is_everything = !has_words(earlier) && !has_words(&text[at..]);
    let is_decimal = point.is_some() && digits.len() > 1;
    let is_named = match &field_name(line)[..] {
        b"value" | b"content" => line.contains(&b'"'),
        name => matches!(name, b"pi" | [PI]),
    };
    let is_set_off =
        line.trim_ascii_end().last().is_some_and(|byte| b"=~:>]('\"".contains(byte)) && !is_followed;
    let mentions_pi = words(line).any(|word| matches!(&word[..], b"pi" | [PI]));
    let is_like_the_first = |next: &Cell| {
        next.digits.len() == first.digits.len()
            && if first.ends_line { next.key() == first.key() } else { next.after == first.after }
    };
    let is_in_a_row = first.digits.len() >= 8 || cells.get(1).is_some_and(is_like_the_first);
    let weight = match () {
        () if bits >= LIKELY => 16,
        () if is_decimal
            && (is_alone || mentions_pi || (is_set_off && (digits.len() > 2 || !has_words(line)))) =>
        {
            8
        }
        () if is_named => 2,
        () if has_stray => 0,
        () => u64::from(
            on_first_line >= LONG_RUN
                || (is_in_a_row && digits.len() >= most)
                || (is_alone && (digits.len() >= 3 || is_everything)),
        ),
    };
    let is_firm =
        (point.is_some() && bits > 2.0 * POINT_BITS) || (bits >= LIKELY && (is_flawless || is_in_a_row));
    let is_certain = bits >= CERTAIN || (bits >= LIKELY && is_flawless);
    Some(Reading { layout: start, skipped, point, weight, is_firm, is_certain, bits })
}

/// The most bits of agreement in any prefix. One digit may be missing or extra.
fn agreement(found: &[u8], expected: &[u8], radix: u32) -> f64 {
    let sums = found.iter().zip(expected).scan(0.0, |sum, (a, b)| {
        *sum += worth(a == b, radix);
        Some(*sum)
    });
    let run = |theirs, ours| {
        found.iter().skip(theirs).zip(expected.iter().skip(ours)).take_while(|(a, b)| a == b).count()
    };
    let same = run(0, 0);
    let shifted = same + run(same, same + 1).max(run(same + 1, same));
    sums.fold(0.0, f64::max).max(shifted as f64 * worth(true, radix) - SHIFT_BITS)
}

/// Far from the opening, only the symbols show the radix.
fn radix_of(text: &[u8]) -> u32 {
    let symbols: Vec<_> = text
        .iter()
        .take_while(|byte| byte.is_ascii_hexdigit() || **byte == b' ')
        .filter(|byte| **byte != b' ')
        .take(64)
        .collect();
    match symbols.iter().filter(|byte| is_letter(***byte)).count() {
        letters if symbols.len() >= 8 && letters >= 2.max(symbols.len() / 8) => 16,
        _ if symbols.len() >= 24
            && symbols.iter().all(|byte| **byte <= b'1')
            && symbols.contains(&&b'0')
            && symbols.contains(&&b'1') =>
        {
            2
        }
        _ => 10,
    }
}

fn words(line: &[u8]) -> impl DoubleEndedIterator<Item = Vec<u8>> {
    line.split(|byte| !is_letter(*byte)).filter(|word| !word.is_empty()).map(<[u8]>::to_ascii_lowercase)
}

/// The last word of a line that ends like `name =` or `"name": "`.
fn field_name(line: &[u8]) -> Vec<u8> {
    let line = line.strip_suffix(b"0x").unwrap_or(line);
    let tail = line.rsplit(|byte| is_letter(*byte) || byte.is_ascii_digit()).next().unwrap_or_default();
    words(line).next_back().filter(|_| tail.iter().any(|byte| b"=:~".contains(byte))).unwrap_or_default()
}
