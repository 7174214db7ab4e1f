//! Reads digits as people and programs save them, a piece at a time and in bounded memory.
//!
//! The caller says how the number opens, and that finds it in any text: `start` judges where it may
//! begin, `layout` learns what separates and labels its digits, and `text` keeps the best stretch.

mod cells;
mod encoding;
mod layout;
mod sample;
mod start;
mod text;
pub mod ycd;

use std::sync::Arc;

/// The number's first digits in one radix, in lower-case ASCII. The first `whole` precede the point.
#[derive(Clone, Default)]
pub struct Opening {
    pub radix: u32,
    pub whole: usize,
    pub digits: Arc<[u8]>,
}

/// What a user or a file says about the digits.
#[derive(Clone, Copy, Default)]
pub struct Hints {
    pub radix: Option<u32>,
    pub start: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub line: u64,
    pub column: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {}, column {}: {reason}", place.line, place.column)]
pub struct Unreadable {
    pub place: Place,
    pub reason: String,
}

/// A stretch of digits comes as `Start`, `Digits` and `End`. The last one that ends is the number.
#[derive(Debug, PartialEq, Eq)]
pub enum Event {
    Start(Start),
    /// In lower-case ASCII.
    Digits(Vec<u8>),
    End(End),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Start {
    pub radix: u32,
    pub position: u64,
    pub from: Place,
    /// The last position, if the file announces it.
    pub last: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct End {
    pub to: Place,
    /// The digits in the text that follows, and the refusal that is due if they carry the number on.
    pub sequel: Option<(Vec<u8>, Unreadable)>,
}

pub struct Reader {
    /// The first bytes, until there are enough to tell the format.
    head: Option<Vec<u8>>,
    text: text::Reader,
    ycd: Option<ycd::Reader>,
}

impl Reader {
    /// The first of `openings` has the radix that is assumed when nothing shows another.
    pub fn new(openings: Vec<Opening>, given: Hints) -> Self {
        Self { head: Some(Vec::new()), text: text::Reader::new(openings, given), ycd: None }
    }

    pub fn read(&mut self, bytes: &[u8], last: bool) -> Result<Vec<Event>, Unreadable> {
        let Some(mut head) = self.head.take() else {
            return match &mut self.ycd {
                Some(ycd) => ycd.read(bytes, last),
                None => self.text.read(bytes, last),
            };
        };
        head.extend_from_slice(bytes);
        if head.len() < ycd::SIGNATURE.len() && !last {
            self.head = Some(head);
            return Ok(Vec::new());
        }
        self.ycd = head.starts_with(ycd::SIGNATURE).then(|| ycd::Reader::new(self.text.given()));
        self.read(&head, last)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Number {
    pub start: Start,
    pub digits: Vec<u8>,
    pub end: End,
}

/// Gathers a reader's events, for a caller that can hold the whole number.
#[derive(Default)]
pub struct Collector {
    open: Option<(Start, Vec<u8>)>,
    number: Option<Number>,
}

impl Collector {
    pub fn take(&mut self, events: Vec<Event>) {
        for event in events {
            match (event, &mut self.open) {
                (Event::Start(start), open) => *open = Some((start, Vec::new())),
                (Event::Digits(more), open) => open.iter_mut().for_each(|(_, digits)| digits.extend(&more)),
                (Event::End(end), open) => {
                    self.number = open.take().map(|(start, digits)| Number { start, digits, end })
                }
            }
        }
    }

    /// The radix of the open stretch, and the last position that it is known to have.
    pub fn reach(&self) -> Option<(u32, u64)> {
        let (start, digits) = self.open.as_ref()?;
        Some((start.radix, start.last.unwrap_or(start.position.saturating_add(digits.len() as u64))))
    }

    pub fn finish(self) -> Number {
        self.number.expect("a reader refuses a file without digits")
    }
}
