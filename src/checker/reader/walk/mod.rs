//! Scans a text from candidate to candidate.
//!
//! Every candidate that is like π is reported as a number. If there is none, the likeliest other candidate is.

mod stretch;

use self::stretch::Stretch;
use super::audit::{Audit, AuditResult};
use super::cells::{Cells, run};
use super::encoding::Decoder;
use super::known::Context;
use super::start::{Reading, Site, Standing};
use super::window::Window;
use super::{Caller, Cause, Event, Hints, Openings, Place, Start, Unread, Unreadable};

/// The limit on a start position that the file itself states. A larger one may be a timestamp, so π is not computed
/// that far just to try it.
pub const FURTHEST_TRIED: u64 = 1 << 24;
/// The work allowed per character read for guesses that lead to no number. Once it is spent, only the places that
/// pass [`Site::may_be_like_pi`] are judged in full.
const IDLE_RATION: u64 = 6;
/// The total work allowed per character read. Once it is spent, the file is refused.
const RATION: u64 = 48;
/// Shorter files get the budgets of a file with this many characters.
const RATIONED_LENGTH: usize = 10_000_000;

struct Walk<'a, C> {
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
    has_skimped: bool,
    /// The first number, or one that starts where the user said.
    first: Option<Start>,
    /// The likeliest candidate that is unlike π, with what the audit found in its digits.
    fallback: Option<(Stretch, AuditResult)>,
    /// What the audit has found outside the fallback.
    findings: AuditResult,
}

pub async fn read<C: Caller>(
    caller: &mut C,
    decoder: Decoder,
    openings: &'static Openings,
    given: Hints,
) -> Result<Option<Unread>, C::Error> {
    let (stated, useful_work, has_skimped, first, fallback, findings) = Default::default();
    let window = Window::new(decoder, Audit::new(openings));
    let context = Context::new(openings);
    let mut walk =
        Walk { caller, window, context, given, stated, useful_work, has_skimped, first, fallback, findings };
    loop {
        walk.window.fill(walk.caller).await?;
        if walk.window.ahead().is_empty() {
            return walk.finish().await;
        }
        let work = walk.context.work.get();
        let Some(mut reading) = walk.seek()? else { continue };
        let radix = reading.layout.radix;
        let index = reading.layout.index;
        if (given.start.is_some() || index < FURTHEST_TRIED) && walk.borrow(radix, index).await? {
            reading = walk.site(0).read().unwrap_or(reading);
        }
        if walk.follow(reading).await? {
            walk.useful_work += walk.context.work.get() - work;
        }
    }
}

impl<C: Caller> Walk<'_, C> {
    /// Fetches π's digits around `index` unless they are at hand, and returns whether it had to.
    async fn borrow(&mut self, radix: u32, index: u64) -> Result<bool, C::Error> {
        let is_missing = self.context.near(radix, index).is_none();
        if is_missing {
            self.context.spend(100_000);
            self.context.lent = self.caller.lend(radix, index).await?;
        }
        Ok(is_missing)
    }

    fn site(&self, offset: usize) -> Site<'_> {
        let (text, first) = self.window.around(offset);
        Site { context: &self.context, text, first, given: self.given, stated: self.stated }
    }

    fn is_within(&self, work: u64, ration: u64) -> bool {
        work <= ration * self.window.at.max(RATIONED_LENGTH) as u64
    }

    fn may_guess(&self) -> bool {
        self.is_within(self.context.work.get() - self.useful_work, IDLE_RATION)
    }

    fn refuse_past_ration(&self) -> Result<(), Unreadable> {
        let is_within = self.is_within(self.context.work.get(), RATION);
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
        self.refuse_past_ration()?;
        self.stated = self.site(0).with_later_fields();
        if let Some(stated) = self.site(0).with_field() {
            self.stated = stated;
            self.window.take(self.window.at..self.window.at + length);
        } else if !self.may_guess() && !self.site(0).may_be_like_pi() {
            self.has_skimped = true;
            // As a backstop to the screen, refuse the file if a column of skipped cells spells digits of π.
            let cell = text[..length].to_vec();
            if self.window.audit.completes_column(&cell) {
                return Err(self.window.place(self.window.at).refuse(Cause::TooMuchWork));
            }
        } else if let Some(reading) = self.site(0).read() {
            if reading.standing > Standing::None {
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
        self.caller.tell(Event::Start(start)).await
    }

    async fn finish(mut self) -> Result<Option<Unread>, C::Error> {
        self.window.pass_over(self.window.at);
        let given_start = self.given.start;
        let is_as_given = |start: Start| given_start <= Some(1) || given_start == Some(start.position);
        if let Some((stretch, findings)) = self.fallback.take() {
            if self.first.is_none_or(|first| !is_as_given(first) && is_as_given(stretch.start)) {
                self.fall_back_on(stretch, findings).await?;
            } else {
                self.findings.add(findings);
            }
        }
        self.findings.add(self.window.audit.take_findings());
        match (self.findings.objection, self.first) {
            (Some(objection), _) => Err(objection.into()),
            (_, None) if self.has_skimped => Err(Place::FIRST.refuse(Cause::TooMuchWork).into()),
            (_, None) => Err(Place::FIRST.refuse(Cause::NoDigits).into()),
            (_, Some(first)) if !is_as_given(first) => Err(first.from.refuse(Cause::PointAndStart).into()),
            _ => Ok(self.findings.unread),
        }
    }

    /// Reports the fallback as the file's number. It is refused instead if its digits may be right ones from
    /// elsewhere in π, or if the real number may have been missed.
    async fn fall_back_on(&mut self, stretch: Stretch, findings: AuditResult) -> Result<(), C::Error> {
        let Stretch { reading, start, to, count, taken, objection } = stretch;
        let is_displaced = reading.layout.is_displaced || (self.stated.start > Some(1) && !reading.is_stated);
        let doubt = findings.objection.or(is_displaced.then(|| start.from.refuse(Cause::UnknownStart)));
        let doubt = doubt.filter(|_| !reading.is_placed);
        objection
            .or(doubt)
            .or(self.has_skimped.then(|| start.from.refuse(Cause::TooMuchWork)))
            .map_or(Ok(()), Err)?;
        self.announce(start).await?;
        self.caller.tell(Event::Digits(&taken.digits)).await?;
        self.caller.tell(Event::Skipped(count - taken.digits.len() as u64)).await?;
        self.caller.tell(Event::End(to)).await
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
