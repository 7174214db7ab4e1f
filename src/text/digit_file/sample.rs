//! Reads the first digits from a possible start, and weighs them and their surroundings.

use super::cells::{Cell, has_letters, is_letter, last_line};
use super::encoding::PI;
use super::layout::{LONG_RUN, Layout, worth};

/// A start is judged by this many bits of digits.
const SAMPLE_BITS: f64 = 160.0;
/// Agreement that shows the number, as `3.141` or `314159` does, and agreement that leaves no doubt.
pub const LIKELY_BITS: f64 = 17.0;
pub const CERTAIN_BITS: f64 = 40.0;
pub const POINT_BITS: f64 = 4.0;
const SHIFT_BITS: f64 = 10.0;

/// Why a stretch may be the number. The value is what each of its digits counts for against others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    None = 0,
    LongOrAlone = 1,
    Named = 2,
    DecimalFraction = 8,
    LikeTheOpening = 16,
}

/// Where a reading takes the digits to start, after a mantissa's `0.`, and where their point ends.
#[derive(Clone, Copy, Default)]
pub struct Offsets {
    pub first: usize,
    pub after_point: Option<usize>,
}

/// One way to read the text from a cell on.
pub struct Reading {
    /// Its state before the first digit.
    pub layout: Layout,
    pub offsets: Offsets,
    pub standing: Standing,
    /// It cannot be a heading, with the number itself still to come.
    pub is_firm: bool,
    /// It agrees with the opening well enough to cut such a heading short.
    pub is_certain: bool,
    pub has_letters: bool,
    /// Its agreement with the opening.
    pub bits: f64,
}

#[derive(Default)]
struct Sample<'a> {
    cells: Vec<Cell<'a>>,
    digits: Vec<u8>,
    on_first_line: usize,
    has_stray: bool,
    is_full: bool,
    /// The text after it.
    rest: &'a [u8],
}

impl Reading {
    /// `text` starts with a cell, and `earlier` is the text just before it. A label starts nothing.
    pub fn new(layout: Layout, earlier: &[u8], text: &[u8], offsets: Offsets) -> Option<Self> {
        let (mut later, lead, has_point) =
            (layout.cells(text), layout.first_lead.clone(), offsets.after_point.is_some());
        let first = Cell { gap: &lead, ..later.next()? };
        if !has_point && layout.clone().is_label(first, later) {
            return None;
        }
        let sample = Sample::read(layout.clone(), text, offsets);
        let (digits, radix) =
            (Some(&sample.digits).filter(|digits| !digits.is_empty())?, layout.opening.radix);

        let agreement = agreement(digits, layout.expected(), radix);
        let bits = agreement + if has_point && agreement > 0.0 { POINT_BITS } else { 0.0 };
        let first_digits = digits.len().min((CERTAIN_BITS / worth(true, radix)) as usize);
        let (is_likely, is_flawless) =
            (bits >= LIKELY_BITS, layout.expected().starts_with(&digits[..first_digits]));
        Some(Self {
            standing: if is_likely {
                Standing::LikeTheOpening
            } else {
                sample.standing(first, has_point, earlier)
            },
            is_firm: (has_point && agreement > POINT_BITS)
                || (is_likely && (is_flawless || sample.is_in_a_row(first))),
            is_certain: bits >= CERTAIN_BITS || (is_likely && is_flawless),
            has_letters: has_letters(digits),
            layout,
            offsets,
            bits,
        })
    }
}

impl<'a> Sample<'a> {
    fn read(mut layout: Layout, text: &'a [u8], offsets: Offsets) -> Self {
        let (mut sample, mut at) = (Self::default(), offsets.first);
        let most = (SAMPLE_BITS / worth(true, layout.opening.radix)) as usize;
        while !sample.is_full {
            let step = layout.step(&text[at..]);
            sample.has_stray |= step.stray.is_some() && sample.digits.len() < LONG_RUN;
            let Some(cell) = step.cell else { break };
            sample.cells.push(cell);
            sample.digits.extend(cell.symbols().take(most));
            sample.is_full = sample.digits.len() >= most;
            at += cell.end;
            if let Some(after_point) = offsets.after_point.filter(|after_point| *after_point > at) {
                (at, layout.width) = (after_point, 0);
            }
            if !text[..at].contains(&b'\n') {
                sample.on_first_line = sample.digits.len();
            }
        }
        Self { rest: &text[at..], ..sample }
    }

    /// Whether the first cell belongs with those after it, as a heading's number does not.
    fn is_in_a_row(&self, first: Cell) -> bool {
        let is_set_alike =
            |next: &Cell| if first.ends_line { next.key() == first.key() } else { next.after == first.after };
        let is_alike = |next: &Cell| next.digits.len() == first.digits.len() && is_set_alike(next);
        first.digits.len() >= 8 || self.cells.get(1).is_some_and(is_alike)
    }

    /// For digits that are too few or too wrong to speak for themselves.
    fn standing(&self, first: Cell, has_point: bool, earlier: &[u8]) -> Standing {
        let (line, count) = (last_line(earlier), self.digits.len());
        let has_words = |text: &[u8]| has_letters(text.strip_suffix(b"0x").unwrap_or(text));
        let last = self.cells.iter().find(|cell| cell.ends_line).or(self.cells.last()).unwrap_or(&first);
        let is_followed = last.opens_phrase() || (first.opens_phrase() && !has_point);
        let is_alone = !has_words(line) && !is_followed && (count >= 3 || !has_words(last.after));

        // `%1 = 3.1` is a result, and `version = 3.1` is not.
        let follows_mark = line.trim_ascii_end().last().is_some_and(|byte| b"=~:>]('\"".contains(byte));
        let is_result = follows_mark && !is_followed && (count >= 3 || !has_words(line));
        let has_comma = first.digits.len() == 1
            && first.after == b","
            && self.cells.get(1).is_some_and(|fraction| fraction.digits.len() > 3);
        if (has_point || has_comma)
            && count > 1
            && (is_alone || is_result || words(line).any(|word| is_pi(&word)))
        {
            return Standing::DecimalFraction;
        }
        let name = field_name(line);
        if is_pi(&name) || (matches!(&name[..], b"value" | b"content") && line.contains(&b'"')) {
            return Standing::Named;
        }
        let is_long = self.on_first_line >= LONG_RUN || (self.is_full && self.is_in_a_row(first));
        let is_everything =
            !has_words(earlier) && !has_words(self.rest) && !line.iter().any(u8::is_ascii_digit);
        let counts = is_long || (is_alone && (count >= 3 || is_everything));
        if counts && !self.has_stray { Standing::LongOrAlone } else { Standing::None }
    }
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

fn is_pi(word: &[u8]) -> bool {
    matches!(word, b"pi" | [PI])
}

fn words(line: &[u8]) -> impl DoubleEndedIterator<Item = Vec<u8>> {
    line.split(|byte| !is_letter(*byte)).filter(|word| !word.is_empty()).map(<[u8]>::to_ascii_lowercase)
}

/// The last word of a line that ends like `name =` or `"name": "`.
pub fn field_name(line: &[u8]) -> Vec<u8> {
    let line = line.strip_suffix(b"0x").unwrap_or(line);
    let tail = line.rsplit(|byte| is_letter(*byte) || byte.is_ascii_digit()).next().unwrap_or_default();
    words(line).next_back().filter(|_| tail.iter().any(|byte| b"=:~".contains(byte))).unwrap_or_default()
}
