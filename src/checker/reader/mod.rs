//! Reads digits as people and programs save them, a piece at a time, in linear time and bounded memory.
//!
//! `walk` goes from number to number. It has to guess: `start` where a number begins, and `layout` what
//! separates, labels and ends its digits. Whatever it does not take goes to `audit`, which guesses nothing.

mod audit;
mod cells;
mod encoding;
mod error;
mod known;
mod layout;
mod packed;
mod start;
mod strict;
mod walk;
mod window;

use bytes::Bytes;

use self::audit::Rows;
use self::encoding::{Decoder, HEAD_BYTES};
pub use self::error::{Advice, Cause, Unreadable};
pub use self::known::{Known, digits_worth};
use crate::ycd;

/// Whoever has the file and π, and wants the numbers.
pub trait Caller {
    type Error: From<Unreadable>;

    /// `None` at the end of the file, and ever after.
    async fn next_piece(&mut self) -> Result<Option<Bytes>, Self::Error>;
    /// The digits [`Known::around`] this index.
    async fn lend(&mut self, radix: u32, index: u64) -> Result<Known, Self::Error>;
    async fn tell(&mut self, event: Event<'_>) -> Result<(), Self::Error>;
}

/// π's first digits in radix 10, 16 and 2, each as far as [`Known::around`] 0 says.
pub struct Openings {
    each: [Known; 3],
    rows: Rows,
}

/// What the user says about the file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints {
    pub radix: Option<u32>,
    pub start: Option<u64>,
    pub is_strict: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub line: u64,
    pub column: u64,
}

/// Each number comes as `Start`, `Digits` and `End`. A file that is not refused has at least one.
pub enum Event<'a> {
    Start(Start),
    /// In lower-case ASCII.
    Digits(&'a [u8]),
    /// So many more digits, of a number that is too unlike π to be worth comparing further.
    Skipped(u64),
    /// Why it is unclear whether the number ends here.
    Doubt(Unreadable),
    /// The place of the last digit.
    End(Place),
}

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub digits: u64,
    pub from: Place,
}

impl Openings {
    pub fn new(each: [Known; 3]) -> Self {
        let mut rows = Rows::default();
        each.iter().for_each(|known| rows.add(known, 0..known::REACH + 1));
        Self { each, rows }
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

pub async fn read<C: Caller>(
    caller: &mut C,
    openings: &'static Openings,
    given: Hints,
) -> Result<Option<Unread>, C::Error> {
    let mut head = Vec::new();
    while head.len() < HEAD_BYTES
        && let Some(piece) = caller.next_piece().await?
    {
        head.extend_from_slice(&piece);
    }
    if head.starts_with(ycd::SIGNATURE) && !given.is_strict {
        return packed::read(caller, head, given).await.map(|()| None);
    }
    let decoder = Decoder::new(head, !given.is_strict).map_err(|cause| Place::FIRST.refuse(cause))?;
    if given.is_strict {
        return strict::read(caller, decoder, openings, given).await.map(|()| None);
    }
    walk::read(caller, decoder, openings, given).await
}
