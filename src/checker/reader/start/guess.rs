//! The ways in which a number might start at a cursor.

use super::super::cells::{Cells, float_ending, is_letter, marks, run};
use super::super::known::{CERTAIN_BITS, FAULT_BITS, LIKELY_BITS, whole_digits};
use super::Cursor;

/// The marks that may end each record of a list that does not have one record a line.
const RECORD_ENDS: &[u8] = b"}),";

#[derive(Clone, Copy, Default)]
pub struct Guess {
    pub radix: u32,
    /// The position in π of the first digit.
    pub position: u64,
    /// Whether the digits start after a `0.`, as in `0.314e1`.
    pub skips_zero: bool,
    pub has_point: bool,
    pub exponent: i64,
    pub are_floats: bool,
    pub record_end: Option<u8>,
    /// The agreement with π, in bits, that this guess needs to be accepted. The default guess needs none.
    pub needed_bits: f64,
}

impl Cursor<'_> {
    /// The guesses that are worth trying here, with the most common first.
    pub(super) fn guesses(&self) -> Vec<Guess> {
        let usual = self.usual_radix();
        let may_be_binary = !self.rest().iter().take(2).any(|byte| (b'2'..=b'9').contains(byte));
        let is_other =
            |radix: &u32| *radix != usual && self.given.radix.is_none() && (*radix != 2 || may_be_binary);
        let mut guesses = self.guesses_in(usual);
        let near = &self.rest()[..self.rest().len().min(300)];
        let on_line = run(near, |byte| *byte != b'\n');
        let count = |end: u8| memchr::memchr_iter(end, if end == b'}' { near } else { on_line }).count();
        let first = guesses.first().copied().filter(|first| !first.has_point);
        let others = [10, 16, 2].into_iter().filter(is_other).flat_map(|radix| self.guesses_in(radix));
        guesses.extend(others.map(|it| Guess { needed_bits: it.needed_bits.max(LIKELY_BITS), ..it }));
        let ends = RECORD_ENDS.iter().copied().filter(|end| count(*end) > 2).map(Some);
        let in_records = |record_end| Some(Guess { record_end, needed_bits: CERTAIN_BITS, ..first? });
        guesses.extend(ends.filter_map(in_records));
        guesses
    }

    fn guesses_in(&self, radix: u32) -> Vec<Guess> {
        let line = self.line();
        let text = self.rest();
        let mut cells = Cells::new(self.rest(), radix);
        let Some(cell) = cells.next().filter(|cell| matches!(cell.gap, b"" | b"0b")) else {
            return Vec::new();
        };
        // A spreadsheet may write the labels as floats too.
        let has_float = |text: &[u8]| Cells::new(text, 10).any(|cell| float_ending(cell.after()) > 0);
        let on_line = run(&text[..text.len().min(100)], |byte| *byte != b'\n');
        let are_floats = !cell.is_whole_part() && (has_float(line) || has_float(on_line));
        let usual = Guess { radix, are_floats, ..Guess::default() };
        let guess = |position, needed_bits| Guess { position, needed_bits, ..usual };
        let after = &cell.after()[..cell.after().len().min(60)];
        let is_point = |at: usize| after[at] == b'.' && after.get(at + 1) != Some(&b'.');
        let floats = Guess { are_floats: true, ..guess((text[0] == b'1').into(), LIKELY_BITS) };
        let floats = Some(floats).filter(|_| float_ending(after) > 0);
        let has_point = marks(after).next().is_some_and(|at| is_point(at) && !after[..at].contains(&b'\n'));
        if has_point && (cell.digits.len() <= whole_digits(radix) || cell.is_whole_part()) {
            // Only a name such as "frac", or an exponent, tells π − 3 from π with a wrong whole part.
            let is_name = |part: &[u8]| matches!(part, b"minu" | b"frac" | b" - 3" | b"i-3 ");
            let is_zero = text.starts_with(b"0.");
            let is_rest = line.to_ascii_lowercase().windows(4).any(is_name);
            let is_scaled = cells.nth(1).is_some_and(|exponent| exponent.gap.eq_ignore_ascii_case(b"e-"));
            let guesses = [
                (is_zero && is_rest, Guess { skips_zero: true, ..guess(1, LIKELY_BITS) }),
                (is_scaled, Guess { has_point, exponent: -1, ..guess(1, LIKELY_BITS) }),
                (true, Guess { has_point, ..guess(0, 0.0) }),
                (is_zero, Guess { skips_zero: true, exponent: 1, ..guess(0, LIKELY_BITS - FAULT_BITS) }),
            ];
            let guesses = guesses.into_iter().filter_map(|(applies, guess)| applies.then_some(guess));
            return guesses.chain(floats).collect();
        }
        let ends_sentence = line.iter().nth_back(1).is_some_and(|byte| *byte == b'.' || is_letter(*byte));
        if line.ends_with(b".") && !ends_sentence {
            return vec![guess(1, 0.0)];
        }
        let usual =
            self.start().unwrap_or((cell.digits[0] != self.context.prefixes.of(radix).digits[0]).into());
        let needed_bits = if self.start().is_some() { CERTAIN_BITS } else { LIKELY_BITS - FAULT_BITS };
        let others = [0, 1].into_iter().filter(|other| *other != usual && self.given.start.is_none());
        let others = others.map(|other| guess(other, needed_bits));
        [guess(usual, 0.0)].into_iter().chain(others).chain(floats).collect()
    }
}
