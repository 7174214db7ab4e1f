//! Reads digits as people and programs save them, a piece at a time, in linear time and bounded memory.
//!
//! `scanner` goes from number to number. It relies on heuristics: `start` decides where a number begins, and `layout`
//! what separates, labels and ends its digits. All the text that it does not consume goes to `audit`, which uses none
//! of those heuristics.
//!
//! A *cell* is an unbroken run of digits, and a *gap* is the text between two cells. A *candidate* is a series of
//! cells that is read as one number, and may or may not be π. A *label* is a cell that numbers a row or gives its
//! position. A *figure* is any other number in the text. A *position* counts digits from the point, with the whole
//! part at 0. An *index* counts from the first whole digit, so the two differ only in binary.

mod audit;
mod cells;
mod encoding;
mod error;
mod known;
mod layout;
mod scanner;
mod start;
mod strict;
mod window;
mod ycd_file;

use bytes::Bytes;

use self::audit::NgramIndex;
use self::encoding::{Decoder, HEAD_BYTES};
pub use self::error::{Advice, Cause, Unreadable};
pub use self::known::{Known, digits_worth};
use crate::ycd;

/// The reader's caller, which supplies the file and π's digits, and receives the numbers that are found.
pub trait Caller {
    type Error: From<Unreadable>;

    /// The next bytes of the file. Returns `None` at the end, and on every later call.
    async fn next_piece(&mut self) -> Result<Option<Bytes>, Self::Error>;
    /// Fetches π's digits in the range that [`Known::around`] gives for `index`.
    async fn fetch_digits(&mut self, radix: u32, index: u64) -> Result<Known, Self::Error>;
    async fn emit(&mut self, event: Event<'_>) -> Result<(), Self::Error>;
}

/// π's first digits in radix 10, 16 and 2, each over the range `Known::around(0)`.
pub struct Prefixes {
    each: [Known; 3],
    ngrams: NgramIndex,
}

/// What the user says about the file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints {
    pub radix: Option<u32>,
    pub start: Option<u64>,
    pub is_strict: bool,
}

/// A line and a column in the file, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub line: u64,
    pub column: u64,
}

/// What the reader reports. Each number is a `Start`, some `Digits` and an `End`. A file that is not refused has at
/// least one number.
pub enum Event<'a> {
    Start(Start),
    /// The number's next digits, in lower-case ASCII.
    Digits(&'a [u8]),
    /// A count of further digits that are left out, because the number is too unlike π to compare to its end.
    Skipped(u64),
    /// The number may not really end here. The caller decides whether to refuse the file with this error.
    Doubt(Unreadable),
    /// The place of the last digit.
    End(Place),
}

/// Where a number begins, both in π (`position`) and in the file (`from`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Start {
    pub radix: u32,
    pub position: u64,
    pub from: Place,
    /// The last position, if the file announces it.
    pub last: Option<u64>,
}

/// The digits that belong to no number and to no label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unread {
    pub digits: u64,
    pub longest: Run,
}

/// Consecutive decimal digits. A single blank, line break, point, comma or underscore does not end a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub digits: u64,
    pub from: Place,
}

impl Prefixes {
    pub fn new(each: [Known; 3]) -> Self {
        let mut ngrams = NgramIndex::default();
        each.iter().for_each(|known| ngrams.add(known, 0..known::REACH + 1));
        Self { each, ngrams }
    }

    pub fn of(&self, radix: u32) -> &Known {
        self.each.iter().find(|known| known.radix == radix).unwrap_or(&self.each[0])
    }
}

impl Place {
    pub const FIRST: Self = Self { line: 1, column: 1 };

    fn after(self, text: &[u8]) -> Self {
        let lines = text.iter().filter(|byte| **byte == b'\n').count() as u64;
        match lines {
            0 => Self { column: self.column + text.len() as u64, ..self },
            _ => Self { line: self.line + lines, column: cells::last_line(text, b'\n').len() as u64 + 1 },
        }
    }

    pub fn refuse(self, cause: Cause) -> Unreadable {
        Unreadable { place: self, cause }
    }
}

/// Reads a whole file, reports its numbers to `caller`, and returns a summary of the digits that were left over.
pub async fn read<C: Caller>(
    caller: &mut C,
    prefixes: &'static Prefixes,
    given: Hints,
) -> Result<Option<Unread>, C::Error> {
    let mut head = Vec::new();
    while head.len() < HEAD_BYTES
        && let Some(piece) = caller.next_piece().await?
    {
        head.extend_from_slice(&piece);
    }
    if head.starts_with(ycd::SIGNATURE) && !given.is_strict {
        return ycd_file::read(caller, head, given).await.map(|()| None);
    }
    let decoder = Decoder::new(head, !given.is_strict).map_err(|cause| Place::FIRST.refuse(cause))?;
    if given.is_strict {
        return strict::read(caller, decoder, prefixes, given).await.map(|()| None);
    }
    scanner::read(caller, decoder, prefixes, given).await
}
