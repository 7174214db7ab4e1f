//! The text around the reader's place. Every character that leaves it was either taken or audited.

use std::ops::Range;

use super::audit::Audit;
use super::encoding::Decoder;
use super::{Caller, Place};

/// Each decision sees exactly this much text ahead and behind, however the pieces fall.
pub const AHEAD: usize = 8000;
const BEHIND: usize = 200;

/// Offsets count from the start of the file, in characters.
pub struct Window {
    pub at: usize,
    pub audit: Audit,
    decoder: Option<Decoder>,
    text: Vec<u8>,
    /// The offset of `text`.
    first: usize,
    /// The offset up to which the text is accounted for, and its place.
    accounted: (usize, Place),
}

impl Window {
    pub fn new(decoder: Decoder, audit: Audit) -> Self {
        Self { at: 0, audit, decoder: Some(decoder), text: vec![], first: 0, accounted: (0, Place::FIRST) }
    }

    pub fn is_short(&self) -> bool {
        self.decoder.is_some() && self.ahead().len() < AHEAD
    }

    pub async fn fill<C: Caller>(&mut self, caller: &mut C) -> Result<(), C::Error> {
        if self.at > self.first + 2 * AHEAD {
            // A stretch is read from the start of its line.
            let kept = self.at - 2 * BEHIND;
            self.pass_over(kept);
            self.text.drain(..kept - self.first);
            self.first = kept;
        }
        while self.is_short()
            && let Some(decoder) = &mut self.decoder
        {
            match decoder.next(caller).await? {
                Some(text) => self.text.extend(text),
                None => self.decoder = None,
            }
        }
        Ok(())
    }

    pub fn ahead(&self) -> &[u8] {
        let rest = &self.text[self.at - self.first..];
        &rest[..rest.len().min(AHEAD)]
    }

    /// The text behind and ahead of a place `offset` further on, and where that place is in it.
    pub fn around(&self, offset: usize) -> (&[u8], usize) {
        let at = self.at + offset;
        let start = (self.at + offset).saturating_sub(BEHIND).max(self.first);
        (&self.text[start - self.first..self.at + self.ahead().len() - self.first], at - start)
    }

    /// Takes some text for a number or a label, and audits what lies before it.
    pub fn take(&mut self, offsets: Range<usize>) {
        self.pass_over(offsets.start);
        self.accounted = (offsets.end.max(self.accounted.0), self.place(offsets.end));
    }

    pub fn pass_over(&mut self, end: usize) {
        let text = self.text.get(self.accounted.0 - self.first..end - self.first).unwrap_or_default();
        self.accounted = (end.max(self.accounted.0), self.audit.read(text, self.accounted.1));
    }

    /// The offset must not be one that is accounted for.
    pub fn place(&self, offset: usize) -> Place {
        let (start, place) = self.accounted;
        place.after(&self.text[start - self.first..offset.max(start) - self.first])
    }
}
