//! Reads one candidate to its end, and accounts for the text that it covers.

use super::super::cells::is_plain;
use super::super::known::whole_digits;
use super::super::layout::Taken;
use super::super::start::{Likelihood, Reading};
use super::super::window::AHEAD;
use super::super::{Caller, Cause, Event, Place, Start, Unreadable};
use super::{MAX_STATED_START, Scanner};

/// The most digits that are kept and compared of a candidate that is unlike π.
const MAX_HELD_DIGITS: usize = 1 << 17;
/// A candidate that is unlike π may be a heading, so a real number may start within this many of its first digits.
const HEADING_DIGITS: u64 = 256;

pub struct Candidate {
    pub reading: Reading,
    pub start: Start,
    pub to: Place,
    pub count: u64,
    /// The digits that the caller has not received yet, and where the latest row lies.
    pub taken: Taken,
    pub defect: Option<Unreadable>,
}

impl<C: Caller> Scanner<'_, C> {
    /// Reads the candidate at the cursor to its end, and returns whether it was reported as a number.
    pub(super) async fn follow(&mut self, reading: Reading) -> Result<bool, C::Error> {
        let cursor = self.window.at;
        let radix = reading.layout.radix;
        let from = self.window.place(cursor + reading.skipped);
        let position = reading.layout.index.saturating_sub(whole_digits(radix) as u64 - 1);
        let start = Start { radix, position, from, last: None };
        let defect = reading.defect.clone().map(|it| from.refuse(it));
        let mut candidate = Candidate { reading, start, to: from, count: 0, taken: Taken::default(), defect };
        self.window.at -= candidate.reading.behind;
        let mut is_number = false;
        let mut goes_on = true;
        let mut may_ask = true;
        while goes_on {
            let is_long = candidate.count > MAX_HELD_DIGITS as u64 / 2 && candidate.reading.is_stated;
            if !is_number && (candidate.reading.likelihood == Likelihood::LikePi || is_long) {
                is_number = true;
                is_long.then(|| self.window.audit.take_findings());
                self.announce(start).await?;
            }
            if self.window.is_short() {
                self.flush(&mut candidate, is_number).await?;
                self.window.fill(self.caller).await?;
            }
            self.check_budget()?;
            let step = self.extend(&mut candidate, is_number, is_number && may_ask);
            (goes_on, may_ask) = (step != Some(false), step.is_some());
            if step.is_none() {
                self.flush(&mut candidate, is_number).await?;
                self.ensure_digits(radix, candidate.reading.layout.index).await?;
            }
            if !is_number && !self.may_guess() {
                (goes_on, self.has_skipped) = (false, true);
            }
            candidate.defect.take_if(|_| is_number && goes_on).map_or(Ok(()), Err)?;
        }
        self.flush(&mut candidate, is_number).await?;
        self.window.at = self.window.at.max(cursor + 1);
        let mut findings = self.window.audit.take_findings();
        let index = candidate.reading.layout.index;
        // Digits too far into π to try may be faulty, so they are refused. A start of 2³⁰ or more is taken for a Unix
        // time.
        let is_untried = candidate.reading.is_stated && (MAX_STATED_START..1 << 30).contains(&position);
        if is_untried && !is_number && candidate.count >= 20 {
            findings.defect.get_or_insert(from.refuse(Cause::FarIntoPi));
        }
        let rank = |it: &Candidate| it.count * it.reading.likelihood as u64;
        if is_number {
            if let Some(doubt) = candidate.defect {
                self.caller.emit(Event::Doubt(doubt)).await?;
            }
            if self.window.ahead().len() == AHEAD || self.window.ahead().iter().any(u8::is_ascii_digit) {
                self.ensure_digits(radix, index).await?;
            }
            if let Some(known) = self.context.near(radix, index) {
                self.context.spend(40 * self.window.audit.index_end(known, index) as usize);
            }
            self.caller.emit(Event::End(candidate.to)).await?;
        // The later candidate wins a tie, since a program prints its result last.
        } else if self.fallback.as_ref().is_none_or(|(best, _)| rank(best) <= rank(&candidate)) {
            findings = self.fallback.replace((candidate, findings)).map(|(_, its)| its).unwrap_or_default();
        }
        self.findings.add(findings);
        Ok(is_number)
    }

    /// Reads one more row, and returns whether the candidate goes on. If `may_ask` is set and the decision needs
    /// digits of π that are not at hand, it consumes nothing and returns `None`.
    fn extend(&mut self, candidate: &mut Candidate, is_number: bool, may_ask: bool) -> Option<bool> {
        let text = self.window.ahead();
        let at = self.window.at;
        let taken = &mut candidate.taken;
        let mut layout = candidate.reading.layout;
        let held = taken.digits.len();
        self.context.has_missed.set(false);
        let step = layout.step(&self.context, text, taken);
        let is_heading = !is_number
            && step.is_ok()
            && (1..HEADING_DIGITS).contains(&candidate.count)
            && (self.may_guess() || self.cursor(taken.span.start).may_be_like_pi())
            && self
                .cursor(taken.span.start)
                .read()
                .is_some_and(|reading| reading.likelihood == Likelihood::LikePi);
        if is_heading || (may_ask && self.context.has_missed.get() && taken.stray.is_none()) {
            taken.digits.truncate(held);
            return is_heading.then_some(false);
        }
        if step.is_err() && text.len() == AHEAD && is_plain(text) {
            self.window.at += AHEAD / 2;
            return Some(true);
        }
        if let (None, Some(defect)) = (&candidate.defect, step.err().unwrap_or(taken.stray)) {
            let (offset, reason) = defect.explain(text, layout.radix);
            candidate.defect = Some(self.window.place(at + offset).refuse(reason));
        }

        let digits = at + taken.span.start..at + taken.span.end;
        let has_digits = taken.digits.len() > held;
        let mut labels = taken.labels.drain(..).map(|label| at + label.start..at + label.end).peekable();
        if step.is_ok() && has_digits {
            while let Some(label) = labels.next_if(|label| label.start < digits.start) {
                self.window.take(label);
            }
            if candidate.count == 0 {
                self.window.audit_up_to(digits.start);
                self.findings.add(self.window.audit.take_findings());
            }
            self.window.at = digits.end;
            // The digits of a candidate that is no number are left to the audit.
            self.window.take(if is_number { digits } else { digits.end..digits.end });
            let after = self.window.place(self.window.at);
            candidate.to = Place { column: after.column - 1, ..after };
            candidate.count += (taken.digits.len() - held) as u64;
        }
        for label in labels {
            self.window.at = label.end;
            self.window.take(label);
        }
        candidate.reading.layout = layout;
        Some(step.is_ok())
    }

    /// Sends a number's pending digits to the caller. Any other candidate keeps up to [`MAX_HELD_DIGITS`] of them.
    async fn flush(&mut self, candidate: &mut Candidate, is_number: bool) -> Result<(), C::Error> {
        if is_number {
            self.caller.emit(Event::Digits(&candidate.taken.digits)).await?;
        }
        candidate.taken.digits.truncate(if is_number { 0 } else { MAX_HELD_DIGITS });
        Ok(())
    }
}
