//! A sliding window over the decoded text. Every character that leaves it was either consumed or audited.

use std::ops::Range;

use super::audit::Audit;
use super::encoding::Decoder;
use super::{Caller, Place};

/// How many characters a decision sees ahead and behind. Both are fixed, so the verdict does not depend on how the
/// file is cut into pieces.
pub const AHEAD: usize = 8000;
const BEHIND: usize = 200;

/// The text around the cursor `at`. Offsets count characters from the start of the file.
pub struct Window {
    pub at: usize,
    pub audit: Audit,
    decoder: Option<Decoder>,
    text: Vec<u8>,
    /// The offset of the first character of `text`.
    first: usize,
    /// The offset up to which the text has been consumed or audited, and the place of that offset.
    accounted: (usize, Place),
}

impl Window {
    pub fn new(decoder: Decoder, audit: Audit) -> Self {
        Self { at: 0, audit, decoder: Some(decoder), text: vec![], first: 0, accounted: (0, Place::FIRST) }
    }

    /// Whether the window needs filling before the next decision.
    pub fn is_short(&self) -> bool {
        self.decoder.is_some() && self.ahead().len() < AHEAD
    }

    pub async fn fill<C: Caller>(&mut self, caller: &mut C) -> Result<(), C::Error> {
        if self.at > self.first + 2 * AHEAD {
            // Some text is kept behind the cursor, because a candidate is read from the start of its line.
            let kept = self.at - 2 * BEHIND;
            self.audit_up_to(kept);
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

    /// The text around the character `offset` past the cursor, and that character's index in it.
    pub fn around(&self, offset: usize) -> (&[u8], usize) {
        let at = self.at + offset;
        let start = at.saturating_sub(BEHIND).max(self.first);
        (&self.text[start - self.first..self.at + self.ahead().len() - self.first], at - start)
    }

    /// Consumes the text at `offsets` as digits or a label, and audits what lies before it.
    pub fn take(&mut self, offsets: Range<usize>) {
        self.audit_up_to(offsets.start);
        self.accounted = (offsets.end.max(self.accounted.0), self.place(offsets.end));
    }

    /// Audits the text before `end` that is not yet accounted for.
    pub fn audit_up_to(&mut self, end: usize) {
        let text = self.text.get(self.accounted.0 - self.first..end - self.first).unwrap_or_default();
        self.accounted = (end.max(self.accounted.0), self.audit.read(text, self.accounted.1));
    }

    /// The line and column of `offset`, which must not lie in text that is already accounted for.
    pub fn place(&self, offset: usize) -> Place {
        let (start, place) = self.accounted;
        place.after(&self.text[start - self.first..offset.max(start) - self.first])
    }
}
