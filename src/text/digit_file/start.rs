//! Judges whether the number may start at a cell, in which radix and at which position.

use super::cells::{Cell, Cells, is_letter, last_line};
use super::layout::{LONG_RUN, Layout};
use super::sample::{CERTAIN_BITS, LIKELY_BITS, Offsets, POINT_BITS, Reading, field_name};
use super::{Hints, Opening};

/// A position that the first digit may have, and the agreement that it takes to believe that.
struct Guess {
    position: u64,
    offsets: Offsets,
    needed_bits: f64,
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

    pub fn start(&self) -> Option<u64> {
        self.given.start.or(self.stated.start)
    }

    /// The radix in which to look for the next cell of `text`.
    pub fn radix_to_seek(&self, text: &[u8]) -> u32 {
        let may_be_hex = self.radix().map_or(self.start() > Some(1), |radix| radix == 16);
        match text.strip_prefix(b"0b") {
            // Far into π, these may be two hex digits rather than a prefix.
            Some(rest) if !may_be_hex || (self.radix().is_none() && radix_of(rest) == 2) => 2,
            _ if may_be_hex || text.starts_with(b"0x") => 16,
            _ => 10,
        }
    }

    /// Takes note if the cell is the value of a field such as `"start":762`.
    pub fn note_field(&mut self, earlier: &[u8], cell: Cell) -> bool {
        let value = cell.value(10).filter(|_| !matches!(cell.after, b"-" | b"/" | b":" | b"."));
        match (&field_name(last_line(earlier))[..], value) {
            (b"start", Some(start)) => self.stated.start = Some(start as u64),
            (b"radix" | b"base", Some(radix @ (2 | 10 | 16))) => self.stated.radix = Some(radix as u32),
            // The count in our own replies, which can look like the digits that precede the value.
            (b"digits", Some(_)) if self.stated.start.is_some() && is_json_number(earlier, cell) => {}
            _ => return false,
        }
        true
    }

    /// Whether the first run of digits, with any point, agrees with an opening, and has `least` digits.
    pub fn opens_with(&self, text: &[u8], least: usize) -> bool {
        let digits = || first_run(text).take(least.max(3));
        let agrees = |known: &[u8]| digits().zip(known).all(|(found, known)| found == *known);
        let fits = |opening: &Opening| agrees(&opening.digits) || agrees(&opening.digits[opening.whole..]);
        digits().count() >= least && self.openings.iter().any(fits)
    }

    /// The best reading of `text`, which starts with a cell. `earlier` is the text just before it.
    pub fn read(&self, earlier: &[u8], text: &[u8]) -> Option<Reading> {
        let line = last_line(earlier);
        // A fraction is no start, nor is the 1 of `<h1>` or `%1`.
        let is_one_digit = text.get(1).is_none_or(|next| *next != b'.' && !next.is_ascii_hexdigit());
        if matches!(line, [.., b'0'..=b'9', b'.'])
            || (is_one_digit && line.last().is_some_and(|byte| byte.is_ascii_alphabetic() || *byte == b'%'))
        {
            return None;
        }
        let far_radix = (self.start() > Some(1)).then(|| radix_of(text));
        let usual_radix = self.radix().or(far_radix).unwrap_or(self.openings[0].radix);

        let mut best: Option<Reading> = None;
        for opening in
            self.openings.iter().filter(|it| self.given.radix.is_none_or(|radix| radix == it.radix))
        {
            for Guess { position, offsets, needed_bits } in self.guesses(opening, line, text) {
                let index = if position == 0 { 0 } else { position.saturating_add(opening.whole as u64 - 1) };
                let layout = Layout::new(opening.clone(), index, line);
                let Some(reading) = Reading::new(layout, earlier, text, offsets) else { continue };
                // `3.243` is a wrong decimal rather than hex.
                let shows_radix = reading.bits >= LIKELY_BITS && (opening.radix != 16 || reading.has_letters);
                let is_believed =
                    reading.bits >= needed_bits && (opening.radix == usual_radix || shows_radix);
                if is_believed && best.as_ref().is_none_or(|best| reading.bits > best.bits) {
                    best = Some(reading);
                }
            }
        }
        best
    }

    /// The most usual comes first.
    fn guesses(&self, opening: &Opening, line: &[u8], text: &[u8]) -> Vec<Guess> {
        let guess = |position, first, after_point, needed_bits| Guess {
            position,
            offsets: Offsets { first, after_point },
            needed_bits,
        };
        let Some(cell) = Cells::new(text, opening.radix).next().filter(|cell| cell.start() == 0) else {
            return Vec::new();
        };
        let rest = text[cell.end..].trim_ascii_start();
        if cell.digits.len() <= opening.whole && rest.starts_with(b".") && !rest.starts_with(b"..") {
            let mantissa = text.starts_with(b"0.").then(|| guess(0, 2, None, LIKELY_BITS - POINT_BITS));
            return [guess(0, 0, Some(text.len() - rest.len() + 1), 0.0)]
                .into_iter()
                .chain(mantissa)
                .collect();
        }
        let ends_sentence = line.iter().nth_back(1).is_some_and(|byte| *byte == b'.' || is_letter(*byte));
        if line.ends_with(b".") && !ends_sentence {
            return vec![guess(1, 0, Some(0), 0.0)];
        }
        let usual = self.start().unwrap_or(u64::from(text[0] != opening.digits[0]));
        // A log's "start" may be a time, so the digits can overrule it.
        let needed_bits = if self.stated.start.is_some() { CERTAIN_BITS } else { LIKELY_BITS };
        let others = [0, 1].into_iter().filter(|other| *other != usual && self.given.start.is_none());
        [guess(usual, 0, None, 0.0)]
            .into_iter()
            .chain(others.map(|other| guess(other, 0, None, needed_bits)))
            .collect()
    }
}

fn is_json_number(earlier: &[u8], cell: Cell) -> bool {
    earlier.trim_ascii_end().ends_with(b"\":") && cell.after.starts_with(b",")
}

fn first_run(text: &[u8]) -> impl Iterator<Item = u8> {
    let text = text.strip_prefix(b"0.").unwrap_or(text).iter().take(LONG_RUN + 1);
    text.filter(|byte| **byte != b'.').take_while(|byte| byte.is_ascii_hexdigit()).map(u8::to_ascii_lowercase)
}

pub fn is_long_run(text: &[u8]) -> bool {
    first_run(text).count() >= LONG_RUN
}

/// Far from the opening, only the symbols show the radix.
fn radix_of(text: &[u8]) -> u32 {
    let symbols = text.iter().copied().filter(|byte| *byte != b' ').take_while(u8::is_ascii_hexdigit);
    let symbols: Vec<_> = symbols.take(64).collect();
    let letters = symbols.iter().filter(|symbol| is_letter(**symbol)).count();
    match (symbols.len(), symbols.iter().min(), symbols.iter().max()) {
        (count @ 8.., ..) if letters >= 2.max(count / 8) => 16,
        (24.., Some(b'0'), Some(b'1')) => 2,
        _ => 10,
    }
}
