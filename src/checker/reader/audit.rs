//! Accounts for the digits that the reader has not taken as part of a number or as a label.
//!
//! The audit is independent of the reader's heuristics. It counts the digits, finds their longest run, and reports an
//! error for any that look like π: a run that opens with π's first five digits, or twelve consecutive digits, across
//! any separators, that occur among π's first digits or near the end of a number.

use std::ops::Range;

use foldhash::HashMap;

use super::known::{Known, REACH, whole_digits};
use super::{Cause, Place, Prefixes, Run, Unread, Unreadable};

/// The most n-grams kept from near the ends of numbers. Past this they are dropped, and any n-gram whose digits stand
/// close together is refused, since it can no longer be looked up.
const MAX_NGRAMS: usize = 1 << 18;
/// The widest table, in cells, that [`Audit::completes_column`] recognises.
const MAX_COLUMNS: usize = 8;

/// A sliding n-gram: the latest digits of one radix, whatever stood between them.
#[derive(Clone)]
struct Ngram {
    radix: u32,
    packed: u64,
    count: usize,
    places: [Place; 64],
}

/// The n-grams that occur in some of π's digits, each with the position at which it starts.
#[derive(Default)]
pub struct NgramIndex(HashMap<u64, u64>);

#[derive(Clone, Default)]
pub struct AuditResult {
    pub unread: Option<Unread>,
    pub defect: Option<Unreadable>,
}

pub struct Audit {
    prefixes: &'static Prefixes,
    near_ends: NgramIndex,
    has_evicted: bool,
    /// The number of cells that the scanner skipped without judging them.
    unjudged: usize,
    /// The last twelve digits of each column that the skipped cells would form, for each width of table.
    columns: [[u64; MAX_COLUMNS]; MAX_COLUMNS],
    latest_end: (u32, Range<u64>),
    ngrams: [Ngram; 3],
    /// The run of decimal digits that is being read.
    run: Run,
    /// The width of the gap since the run's last digit. A separator counts 1, and any other character 2.
    gap: u64,
    findings: AuditResult,
}

impl Ngram {
    fn new(radix: u32) -> Self {
        Self { radix, packed: 0, count: 0, places: [Place::FIRST; 64] }
    }

    /// The digits in an n-gram, and the bits that each takes. Forty binary digits are worth twelve decimals.
    fn length_and_digit_bits(&self) -> (usize, usize) {
        if self.radix == 2 { (40, 1) } else { (12, 4) }
    }

    /// Appends a digit, and returns the n-gram's key once it has enough digits.
    fn push(&mut self, digit: u32, place: Place) -> Option<u64> {
        let (length, bits) = self.length_and_digit_bits();
        self.packed = (self.packed << bits | u64::from(digit)) & ((1 << (length * bits)) - 1);
        self.places[self.count % 64] = place;
        self.count += 1;
        // Hex digits with no letter among them count only as decimals.
        let has_letter = self.packed & (self.packed << 1 | self.packed << 2) & 0x8888_8888_8888 != 0;
        (self.count >= length && (self.radix != 16 || has_letter))
            .then_some(self.packed | u64::from(self.radix) << 56)
    }
}

impl NgramIndex {
    pub fn add(&mut self, known: &Known, indices: Range<u64>) {
        let mut ngram = Ngram::new(known.radix);
        let back = (ngram.length_and_digit_bits().0 + whole_digits(known.radix) - 2) as u64;
        for (index, digit) in indices.clone().zip(known.since(indices.start)) {
            if let Some(key) = char::from(*digit).to_digit(16).and_then(|it| ngram.push(it, Place::FIRST)) {
                self.0.entry(key).or_insert(index.saturating_sub(back));
            }
        }
    }
}

impl AuditResult {
    pub fn add(&mut self, other: Self) {
        self.defect = self.defect.take().or(other.defect);
        let Some(more) = other.unread else { return };
        let unread = self.unread.get_or_insert(Unread { digits: 0, ..more });
        unread.digits += more.digits;
        unread.longest = std::cmp::max_by_key(more.longest, unread.longest, |run| run.digits);
    }
}

impl Audit {
    pub fn new(prefixes: &'static Prefixes) -> Self {
        Self {
            prefixes,
            near_ends: NgramIndex::default(),
            has_evicted: false,
            unjudged: 0,
            columns: Default::default(),
            latest_end: (0, 0..0),
            ngrams: [10, 16, 2].map(Ngram::new),
            run: Run { digits: 0, from: Place::FIRST },
            gap: 0,
            findings: AuditResult::default(),
        }
    }

    /// Indexes π's digits around `index`, where a number has ended. Returns how many digits that took.
    pub fn index_end(&mut self, known: &Known, index: u64) -> u64 {
        let near = index.saturating_sub(REACH).max(REACH - 40)..index.saturating_add(REACH);
        let (radix, latest) = &self.latest_end;
        if *radix == known.radix && latest.start <= near.start && near.end <= latest.end {
            return 0;
        }
        if self.near_ends.0.len() > MAX_NGRAMS {
            self.near_ends.0.clear();
            self.has_evicted = true;
        }
        self.near_ends.add(known, near.clone());
        self.latest_end = (known.radix, near.clone());
        near.end - near.start
    }

    /// Audits `text`, which starts at `place`, and returns the place after it. Calls need not be contiguous, since
    /// the reader may have consumed the text between them.
    pub fn read(&mut self, text: &[u8], mut place: Place) -> Place {
        for byte in text {
            match char::from(*byte).to_digit(16) {
                Some(digit) => self.take(digit, place),
                // The 0 of `0x` is no digit.
                None if *byte == b'x' && self.gap == 0 && self.ngrams[1].packed & 15 == 0 => {
                    self.ngrams[1].packed >>= 4;
                    self.ngrams[1].count = self.ngrams[1].count.saturating_sub(1);
                }
                None => {}
            }
            if !byte.is_ascii_digit() {
                self.gap += if b" \n.,_".contains(byte) { 1 } else { 2 };
            }
            place = place.after(&[*byte]);
        }
        place
    }

    /// Records a skipped cell, and returns whether it completes twelve of π's digits in a column of a table.
    pub fn completes_column(&mut self, cell: &[u8]) -> bool {
        self.unjudged += 1;
        self.columns.iter_mut().zip(1..).any(|(table, width)| {
            let column = &mut table[self.unjudged % width];
            cell.iter().filter_map(|byte| char::from(*byte).to_digit(16)).any(|digit| {
                *column = (*column << 4 | u64::from(digit)) & ((1 << 48) - 1);
                [10, 16].iter().any(|radix| self.prefixes.ngrams.0.contains_key(&(*column | radix << 56)))
            })
        })
    }

    /// Returns and clears what has been found since the last call.
    pub fn take_findings(&mut self) -> AuditResult {
        self.end_run();
        std::mem::take(&mut self.findings)
    }

    fn take(&mut self, digit: u32, place: Place) {
        for at in 0..self.ngrams.len() {
            let ngram = &mut self.ngrams[at];
            if digit >= ngram.radix {
                // A hex letter may separate decimals or bits, but a digit from 2 to 9 ends a series of bits.
                ngram.count = if digit < 10 { 0 } else { ngram.count };
            } else if let Some(key) = ngram.push(digit, place) {
                let length = ngram.length_and_digit_bits().0;
                let from = ngram.places[(ngram.count - length) % 64];
                let is_compact = place <= Place { column: from.column + 2 * length as u64, ..from };
                if let Some(&position) = self.prefixes.ngrams.0.get(&key).or(self.near_ends.0.get(&key)) {
                    self.report_orphan(from, self.ngrams[at].radix, position);
                } else if self.has_evicted && is_compact {
                    self.findings.defect.get_or_insert_with(|| from.refuse(Cause::TooMuchWork));
                }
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
        if self.run.digits == 5 && self.ngrams[0].packed & 0xf_ffff == 0x3_1415 {
            self.report_orphan(self.run.from, 10, 0);
        }
    }

    fn end_run(&mut self) {
        let unread = (self.run.digits > 0).then_some(Unread { digits: self.run.digits, longest: self.run });
        self.findings.add(AuditResult { unread, defect: None });
        self.run.digits = 0;
    }

    fn report_orphan(&mut self, place: Place, radix: u32, position: u64) {
        self.findings.defect.get_or_insert(place.refuse(Cause::Orphaned { position, radix }));
    }
}
