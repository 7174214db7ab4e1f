//! Accounts for the digits that the reader has not taken as part of a number or as a label.
//!
//! It shares nothing with the reader's guesses. It counts the digits, finds their longest run, and
//! objects to any that look like π: a run that opens with π's first five, or twelve in a row, across any
//! separators, that occur in π's opening or near the end of a number.

use std::ops::Range;

use foldhash::HashMap;

use super::known::{Known, REACH, whole_digits};
use super::{Openings, Place, Run, Unread, Unreadable};

/// The most rows that are kept from near the ends of numbers. Beyond it the older ones are forgotten.
const MOST_ROWS: usize = 1 << 18;

/// The latest digits of one radix, whatever stood between them.
#[derive(Clone)]
struct Row {
    radix: u32,
    packed: u64,
    count: usize,
    places: [Place; 64],
}

/// Rows of digits that occur in π, each with the position at which it starts.
#[derive(Default)]
pub struct Rows(HashMap<u64, u64>);

#[derive(Clone, Default)]
pub struct Findings {
    pub unread: Option<Unread>,
    pub objection: Option<Unreadable>,
}

pub struct Audit {
    first_five: u64,
    in_opening: &'static Rows,
    near_ends: Rows,
    latest_end: (u32, Range<u64>),
    rows: [Row; 3],
    /// The run that is being read, and how many characters have followed its latest digit.
    run: Run,
    gap: u64,
    findings: Findings,
}

impl Row {
    fn new(radix: u32) -> Self {
        Self { radix, packed: 0, count: 0, places: [Place::FIRST; 64] }
    }

    /// Twelve bits would be no evidence, so a binary row is as long as twelve decimals are worth.
    fn length_and_digit_bits(&self) -> (usize, usize) {
        if self.radix == 2 { (40, 1) } else { (12, 4) }
    }

    /// The row that ends with this digit, once there are enough.
    fn push(&mut self, digit: u32, place: Place) -> Option<u64> {
        let (length, bits) = self.length_and_digit_bits();
        self.packed = (self.packed << bits | u64::from(digit)) & ((1 << (length * bits)) - 1);
        self.places[self.count % 64] = place;
        self.count += 1;
        // Hex without a letter is decimal.
        let has_letter = self.packed & (self.packed << 1 | self.packed << 2) & 0x8888_8888_8888 != 0;
        (self.count >= length && (self.radix != 16 || has_letter))
            .then_some(self.packed | u64::from(self.radix) << 56)
    }
}

impl Rows {
    pub fn add(&mut self, known: &Known, indices: Range<u64>) {
        let mut row = Row::new(known.radix);
        let back = (row.length_and_digit_bits().0 + whole_digits(known.radix) - 2) as u64;
        for (index, digit) in indices.clone().zip(known.since(indices.start)) {
            if let Some(key) = char::from(*digit).to_digit(16).and_then(|digit| row.push(digit, Place::FIRST))
            {
                self.0.entry(key).or_insert(index.saturating_sub(back));
            }
        }
    }
}

impl Findings {
    pub fn add(&mut self, other: Self) {
        other.unread.into_iter().for_each(|unread| self.count(unread));
        self.objection = self.objection.take().or(other.objection);
    }

    fn count(&mut self, more: Unread) {
        let unread = self.unread.get_or_insert(Unread { digits: 0, ..more });
        unread.digits += more.digits;
        unread.longest =
            if more.longest.digits > unread.longest.digits { more.longest } else { unread.longest };
    }
}

impl Audit {
    pub fn new(openings: &'static Openings) -> Self {
        Self {
            first_five: openings.of(10).digits[..5]
                .iter()
                .fold(0, |all, digit| all << 4 | u64::from(digit & 15)),
            in_opening: &openings.rows,
            near_ends: Rows::default(),
            latest_end: (0, 0..0),
            rows: [10, 16, 2].map(Row::new),
            run: Run { digits: 0, from: Place::FIRST },
            gap: 0,
            findings: Findings::default(),
        }
    }

    /// A number has ended before `index`. This returns how many digits near there it had to learn.
    pub fn note_end(&mut self, known: &Known, index: u64) -> u64 {
        let near = index.saturating_sub(REACH).max(REACH - 40)..index.saturating_add(REACH);
        let (radix, latest) = &self.latest_end;
        if *radix == known.radix && latest.start <= near.start && near.end <= latest.end {
            return 0;
        }
        if self.near_ends.0.len() > MOST_ROWS {
            self.near_ends.0.clear();
        }
        self.near_ends.add(known, near.clone());
        self.latest_end = (known.radix, near.clone());
        near.end - near.start
    }

    /// `text` starts at `place`. It need not follow on from the last, if the reader took what lay between.
    pub fn read(&mut self, text: &[u8], mut place: Place) -> Place {
        for byte in text {
            match char::from(*byte).to_digit(16) {
                Some(digit) => self.take(digit, place),
                // The 0 of `0x` is no digit.
                None if *byte == b'x' && self.gap == 0 && self.rows[1].packed & 15 == 0 => {
                    self.rows[1].packed >>= 4;
                    self.rows[1].count = self.rows[1].count.saturating_sub(1);
                }
                None => {}
            }
            if !byte.is_ascii_digit() {
                self.gap += if b" \n.,_".contains(byte) { 1 } else { 2 };
            }
            place = place.after_one(*byte);
        }
        place
    }

    /// What has been found since the last call.
    pub fn take_findings(&mut self) -> Findings {
        self.end_run();
        std::mem::take(&mut self.findings)
    }

    fn take(&mut self, digit: u32, place: Place) {
        for at in 0..self.rows.len() {
            let row = &mut self.rows[at];
            if digit >= row.radix {
                // A letter separates decimals, but a decimal is no separator of bits.
                row.count = if digit < 10 { 0 } else { row.count };
            } else if let Some(key) = row.push(digit, place)
                && let Some(&position) = self.in_opening.0.get(&key).or_else(|| self.near_ends.0.get(&key))
            {
                let (radix, from) = (row.radix, row.places[(row.count - row.length_and_digit_bits().0) % 64]);
                self.object(from, radix, position);
            }
        }
        if digit >= 10 {
            return;
        }
        // One blank, point or comma does not end a run.
        if std::mem::take(&mut self.gap) > 1 || self.run.digits == 0 {
            self.end_run();
            self.run.from = place;
        }
        self.run.digits += 1;
        if self.run.digits == 5 && self.rows[0].packed & 0xf_ffff == self.first_five {
            self.object(self.run.from, 10, 0);
        }
    }

    fn end_run(&mut self) {
        if self.run.digits > 0 {
            self.findings.count(Unread { digits: self.run.digits, longest: self.run });
        }
        self.run.digits = 0;
    }

    fn object(&mut self, place: Place, radix: u32, position: u64) {
        self.findings.objection.get_or_insert_with(|| {
            let reason = format!(
                "these digits look like π's from position {position} in radix {radix}, but belong to no number \
                 that was read; remove what parts them from the others, or check them alone and give start"
            );
            Unreadable { place, reason }
        });
    }
}
