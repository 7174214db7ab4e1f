//! Scans a text from candidate to candidate.
//!
//! Every candidate that is like π is reported as a number. If there is none, the likeliest other candidate is.

mod candidate;

use self::candidate::Candidate;
use super::audit::{Audit, AuditResult};
use super::cells::{Cells, run};
use super::encoding::Decoder;
use super::known::Context;
use super::start::{Cursor, Likelihood, MAX_STATED_START, Reading};
use super::window::Window;
use super::{Caller, Cause, Event, Hints, Place, Prefixes, Start, Unread, Unreadable};

/// The work allowed per character read for guesses that lead to no number. Once it is spent, only the places that
/// pass [`Cursor::may_be_like_pi`] are judged in full.
const IDLE_BUDGET: u64 = 6;
/// The total work allowed per character read. Once it is spent, the file is refused.
const TOTAL_BUDGET: u64 = 48;
/// Shorter files get the budgets of a file with this many characters.
const MIN_BUDGETED_LENGTH: usize = 10_000_000;

struct Scanner<'a, C> {
    caller: &'a mut C,
    window: Window,
    context: Context,
    /// The hints from the user.
    given: Hints,
    /// The hints from fields in the file, such as `"start":762`.
    stated: Hints,
    /// The work spent on candidates that turned out to be numbers.
    useful_work: u64,
    /// Whether the idle budget has caused any place to be skipped, or any candidate to be cut short.
    has_skipped: bool,
    /// The first number, or one that starts where the user said.
    first: Option<Start>,
    /// The likeliest candidate that is unlike π, with what the audit found in its digits.
    fallback: Option<(Candidate, AuditResult)>,
    /// What the audit has found outside the fallback.
    findings: AuditResult,
}

pub async fn read<C: Caller>(
    caller: &mut C,
    decoder: Decoder,
    prefixes: &'static Prefixes,
    given: Hints,
) -> Result<Option<Unread>, C::Error> {
    let (stated, useful_work, has_skipped, first, fallback, findings) = Default::default();
    let window = Window::new(decoder, Audit::new(prefixes));
    let context = Context::new(prefixes);
    let mut scanner = Scanner {
        caller,
        window,
        context,
        given,
        stated,
        useful_work,
        has_skipped,
        first,
        fallback,
        findings,
    };
    loop {
        scanner.window.fill(scanner.caller).await?;
        if scanner.window.ahead().is_empty() {
            return scanner.finish().await;
        }
        let work = scanner.context.work.get();
        let Some(mut reading) = scanner.seek()? else { continue };
        let radix = reading.layout.radix;
        let index = reading.layout.index;
        if (given.start.is_some() || index < MAX_STATED_START) && scanner.ensure_digits(radix, index).await? {
            reading = scanner.cursor(0).read().unwrap_or(reading);
        }
        if scanner.follow(reading).await? {
            scanner.useful_work += scanner.context.work.get() - work;
        }
    }
}

impl<C: Caller> Scanner<'_, C> {
    /// Fetches π's digits around `index` unless they are at hand, and returns whether it had to.
    async fn ensure_digits(&mut self, radix: u32, index: u64) -> Result<bool, C::Error> {
        let is_missing = self.context.near(radix, index).is_none();
        if is_missing {
            self.context.spend(100_000);
            self.context.fetched = self.caller.fetch_digits(radix, index).await?;
        }
        Ok(is_missing)
    }

    fn cursor(&self, offset: usize) -> Cursor<'_> {
        let (text, first) = self.window.around(offset);
        Cursor { context: &self.context, text, first, given: self.given, stated: self.stated }
    }

    fn is_within(&self, work: u64, budget: u64) -> bool {
        work <= budget * self.window.at.max(MIN_BUDGETED_LENGTH) as u64
    }

    fn may_guess(&self) -> bool {
        self.is_within(self.context.work.get() - self.useful_work, IDLE_BUDGET)
    }

    fn check_budget(&self) -> Result<(), Unreadable> {
        let is_within = self.is_within(self.context.work.get(), TOTAL_BUDGET);
        if is_within { Ok(()) } else { Err(self.window.place(self.window.at).refuse(Cause::TooMuchWork)) }
    }

    /// Returns the candidate that starts at the cursor, or else moves the cursor past one gap or word.
    fn seek(&mut self) -> Result<Option<Reading>, Unreadable> {
        let text = self.window.ahead();
        let skipped = Cells::new(text, 16).seek(false).max(date_or_time(text).len());
        if skipped > 0 {
            self.window.at += skipped;
            return Ok(None);
        }
        let is_in_word =
            |it: &u8| it.is_ascii_alphabetic() || (it.is_ascii_digit() && text[0].is_ascii_digit());
        let mut length = run(text, is_in_word).len();
        self.check_budget()?;
        self.stated = self.cursor(0).with_later_fields();
        if let Some(stated) = self.cursor(0).with_field() {
            self.stated = stated;
            self.window.take(self.window.at..self.window.at + length);
        } else if !self.may_guess() && !self.cursor(0).may_be_like_pi() {
            self.has_skipped = true;
            // As a backstop to the screen, refuse the file if a column of skipped cells spells digits of π.
            let cell = text[..length].to_vec();
            if self.window.audit.completes_column(&cell) {
                return Err(self.window.place(self.window.at).refuse(Cause::TooMuchWork));
            }
        } else if let Some(reading) = self.cursor(0).read() {
            if reading.likelihood > Likelihood::None {
                return Ok(Some(reading));
            }
            // No number starts in the rest of a range or a ratio, such as `1-10`, so skip all of it.
            length = length.max(run(text, is_in_stamp).len());
        }
        self.window.at += length;
        Ok(None)
    }

    async fn announce(&mut self, start: Start) -> Result<(), C::Error> {
        self.first = self.first.filter(|_| self.given.start != Some(start.position)).or(Some(start));
        self.caller.emit(Event::Start(start)).await
    }

    async fn finish(mut self) -> Result<Option<Unread>, C::Error> {
        self.window.audit_up_to(self.window.at);
        let given_start = self.given.start;
        let is_as_given = |start: Start| given_start <= Some(1) || given_start == Some(start.position);
        if let Some((candidate, findings)) = self.fallback.take() {
            if self.first.is_none_or(|first| !is_as_given(first) && is_as_given(candidate.start)) {
                self.fall_back_on(candidate, findings).await?;
            } else {
                self.findings.add(findings);
            }
        }
        self.findings.add(self.window.audit.take_findings());
        match (self.findings.defect, self.first) {
            (Some(defect), _) => Err(defect.into()),
            (_, None) if self.has_skipped => Err(Place::FIRST.refuse(Cause::TooMuchWork).into()),
            (_, None) => Err(Place::FIRST.refuse(Cause::NoDigits).into()),
            (_, Some(first)) if !is_as_given(first) => Err(first.from.refuse(Cause::PointAndStart).into()),
            _ => Ok(self.findings.unread),
        }
    }

    /// Reports the fallback as the file's number. It is refused instead if its digits may be right ones from
    /// elsewhere in π, or if the real number may have been missed.
    async fn fall_back_on(&mut self, candidate: Candidate, findings: AuditResult) -> Result<(), C::Error> {
        let Candidate { reading, start, to, count, taken, defect } = candidate;
        let is_displaced = reading.layout.is_displaced || (self.stated.start > Some(1) && !reading.is_stated);
        let doubt = findings.defect.or(is_displaced.then(|| start.from.refuse(Cause::UnknownStart)));
        let doubt = doubt.filter(|_| !reading.is_placed);
        defect
            .or(doubt)
            .or(self.has_skipped.then(|| start.from.refuse(Cause::TooMuchWork)))
            .map_or(Ok(()), Err)?;
        self.announce(start).await?;
        self.caller.emit(Event::Digits(&taken.digits)).await?;
        self.caller.emit(Event::Skipped(count - taken.digits.len() as u64)).await?;
        self.caller.emit(Event::End(to)).await
    }
}

fn is_in_stamp(byte: &u8) -> bool {
    byte.is_ascii_digit() || b"-/:".contains(byte)
}

/// The date or time at the start of `text`, or nothing. A log has them on every line, and judging each would use up
/// the budget.
fn date_or_time(text: &[u8]) -> &[u8] {
    let stamp = run(&text[..text.len().min(11)], is_in_stamp);
    let form = || stamp.iter().map(|byte| if byte.is_ascii_digit() { b'0' } else { *byte });
    let is_one = ["0000-00-00", "00/00/0000", "00:00:00"].iter().any(|known| form().eq(known.bytes()));
    if is_one { stamp } else { &[] }
}
