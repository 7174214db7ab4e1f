//! Goes through a text from stretch to stretch.
//!
//! Every stretch that is like π is a number. If there is none, the likeliest other stretch is.

mod stretch;

use self::stretch::Stretch;
use super::audit::{Audit, AuditResult};
use super::cells::{Cells, run};
use super::encoding::Decoder;
use super::known::Context;
use super::start::{Reading, Site, Standing};
use super::window::Window;
use super::{Caller, Cause, Event, Hints, Openings, Place, Start, Unread, Unreadable};

/// A start that a file states may be a time, so π is not computed further than this just to try it.
pub const FURTHEST_TRIED: u64 = 1 << 24;
/// Work is rationed, for each character and as if every file had at least [`RATIONED_LENGTH`]. Once guesses that
/// led to no number have used their ration, only what may be like π is judged. Past the whole, the file is refused.
const IDLE_RATION: u64 = 6;
const RATION: u64 = 48;
const RATIONED_LENGTH: usize = 10_000_000;

struct Walk<'a, C> {
    caller: &'a mut C,
    window: Window,
    context: Context,
    given: Hints,
    stated: Hints,
    /// The work that went into numbers, and whether any site has gone unjudged.
    useful_work: u64,
    has_skimped: bool,
    /// The first number, or one that starts where the user said.
    first: Option<Start>,
    /// The likeliest stretch that is unlike π, with what the audit found in it, and what it found elsewhere.
    fallback: Option<(Stretch, AuditResult)>,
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
    /// Whether it had to ask for π near this index.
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

    /// Moves on by a gap or a word, unless a stretch starts here.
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
            // The first digits of a table with narrow rows do not show what it is.
            let cell = text[..length].to_vec();
            if self.window.audit.completes_column(&cell) {
                return Err(self.window.place(self.window.at).refuse(Cause::TooMuchWork));
            }
        } else if let Some(reading) = self.site(0).read() {
            if reading.standing > Standing::None {
                return Ok(Some(reading));
            }
            // The rest of a range or a ratio is no start either.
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

    /// Digits that may be right ones from elsewhere in π, or a figure beside the number, are not called wrong.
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

/// The one that `text` starts with. A log has them on every line, and judging each would use up the ration.
fn date_or_time(text: &[u8]) -> &[u8] {
    let stamp = run(&text[..text.len().min(11)], is_in_stamp);
    let form = || stamp.iter().map(|byte| if byte.is_ascii_digit() { b'0' } else { *byte });
    let is_one = ["0000-00-00", "00/00/0000", "00:00:00"].iter().any(|known| form().eq(known.bytes()));
    if is_one { stamp } else { &[] }
}
