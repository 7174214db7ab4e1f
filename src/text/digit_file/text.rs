//! Walks through a text from stretch to stretch, and keeps the one that is most likely the number.

use super::cells::{Cells, is_plain, marks};
use super::encoding::{Decoder, INVALID};
use super::layout::{Layout, Step};
use super::sample::{Reading, Standing};
use super::start::{Judge, is_long_run};
use super::{End, Event, Hints, Opening, Place, Start, Unreadable};

/// Each decision sees exactly this much text ahead and behind, however the pieces fall.
const AHEAD: usize = 16 << 10;
const BEHIND: usize = 200;
/// A stretch is held back until it has this many digits, so that short ones cost the caller nothing.
const HELD_DIGITS: u64 = 1 << 16;
/// A stretch that agrees with the opening and has this many digits beats any that does not.
const DECISIVE_DIGITS: u64 = 32;
/// The number may still start within this many digits of what could be a heading.
const HEADING_DIGITS: u64 = 256;
/// Judging a start takes time, so the more there have been, the better the next must look at a glance.
const ANY_STARTS: u32 = 500;
const LIKELY_STARTS: u32 = 10_000;
const MOST_STARTS: u32 = 30_000;

struct Stretch {
    reading: Reading,
    count: u64,
    to: Place,
    /// What the caller has not had yet.
    events: Result<Vec<Event>, Unreadable>,
    digits: Vec<u8>,
}

pub struct Reader {
    decoder: Decoder,
    judge: Judge,
    starts: u32,
    text: Vec<u8>,
    at: usize,
    /// An offset in `text`, and its place in the file.
    known: (usize, Place),
    stretch: Option<Stretch>,
    best_rank: u64,
    best: Result<Vec<Event>, Unreadable>,
}

impl Reader {
    pub fn new(openings: Vec<Opening>, given: Hints) -> Self {
        let place = Place { line: 1, column: 1 };
        let reason = "no digits of π were found; if they do not start at the beginning, give start".into();
        Self {
            decoder: Decoder::default(),
            judge: Judge { openings, given, stated: Hints::default() },
            starts: 0,
            text: Vec::new(),
            at: 0,
            known: (0, place),
            stretch: None,
            best_rank: 0,
            best: Err(Unreadable { place, reason }),
        }
    }

    pub fn given(&self) -> Hints {
        self.judge.given
    }

    pub fn read(&mut self, bytes: &[u8], last: bool) -> Result<Vec<Event>, Unreadable> {
        self.decoder.decode(bytes, last, &mut self.text).map_err(|reason| self.refusal(0, reason))?;
        let mut events = Vec::new();
        while self.at + AHEAD <= self.text.len()
            || (last && (self.at < self.text.len() || self.stretch.is_some()))
        {
            match self.stretch.take() {
                Some(stretch) => self.extend(stretch, last, &mut events)?,
                None => self.seek()?,
            }
        }
        if last {
            events.append(self.best.as_mut().map_err(|error| error.clone())?);
        }
        let done = self.at.saturating_sub(BEHIND);
        self.known = (self.at - done, self.place(self.at));
        self.text.drain(..done);
        self.at -= done;
        Ok(events)
    }

    fn ahead(&self, at: usize) -> &[u8] {
        &self.text[at..self.text.len().min(self.at + AHEAD)]
    }

    fn behind(&self, at: usize) -> &[u8] {
        &self.text[at.saturating_sub(BEHIND)..at]
    }

    /// Moves to the next cell, or judges the one that is here.
    fn seek(&mut self) -> Result<(), Unreadable> {
        // Not through `ahead` and `behind`, which would borrow the judge too.
        let (earlier, text) = self.text.split_at(self.at);
        let (earlier, text) = (&earlier[self.at.saturating_sub(BEHIND)..], &text[..text.len().min(AHEAD)]);
        let next = Cells::new(text, self.judge.radix_to_seek(text)).next();
        let Some(cell) = next.filter(|cell| cell.start() == 0) else {
            self.at += next.map_or(text.len(), |cell| cell.start());
            return Ok(());
        };
        let run = |more: &[u8]| {
            text.iter().take_while(|byte| byte.is_ascii_alphanumeric() || more.contains(byte)).count()
        };
        let (word, date) = (run(b"").max(cell.end), run(b"-/:").max(cell.end));
        let reading = if self.judge.note_field(earlier, cell) { None } else { self.judge_start(self.at)? };
        match reading {
            None => self.at += word,
            Some(Reading { standing: Standing::None, .. }) => self.at += date,
            Some(reading) => self.open(reading),
        }
        Ok(())
    }

    fn open(&mut self, reading: Reading) {
        self.at += reading.offsets.first;
        let Layout { opening: Opening { radix, whole, .. }, index, .. } = reading.layout;
        let (position, from) = (index.saturating_sub(whole as u64 - 1), self.place(self.at));
        let events = match (self.judge.given.start, reading.offsets.after_point) {
            (Some(start @ 2..), Some(_)) => {
                let conflict =
                    "the digits have a point, which puts them at the beginning; drop one or the other";
                Err(self.refusal(self.at, format!("start is {start}, but {conflict}")))
            }
            _ => Ok(vec![Event::Start(Start { radix, position, from, last: None })]),
        };
        self.known = (self.at, from);
        self.stretch = Some(Stretch { reading, count: 0, to: from, events, digits: Vec::new() });
    }

    fn judge_start(&mut self, at: usize) -> Result<Option<Reading>, Unreadable> {
        let is_worth_judging = match self.starts {
            ..ANY_STARTS => true,
            ANY_STARTS..LIKELY_STARTS => {
                self.judge.opens_with(self.ahead(at), 1) || is_long_run(self.ahead(at))
            }
            _ => self.judge.opens_with(self.ahead(at), 5),
        };
        if !is_worth_judging {
            return Ok(None);
        }
        self.count_start(at)?;
        Ok(self.judge.read(self.behind(at), self.ahead(at)))
    }

    fn count_start(&mut self, at: usize) -> Result<(), Unreadable> {
        self.starts += 1;
        let reason = "the file has too many other numbers; cut it down to the digits of π";
        if self.starts > MOST_STARTS { Err(self.refusal(at, reason.into())) } else { Ok(()) }
    }

    /// Reads cells until the stretch or the text ends.
    fn extend(&mut self, mut stretch: Stretch, last: bool, out: &mut Vec<Event>) -> Result<(), Unreadable> {
        let (mut has_ended, first) = (false, self.at);
        while !has_ended && (last || self.at + AHEAD <= self.text.len()) {
            if self.skim(&mut stretch) {
                continue;
            }
            let Step { cell, stray } = stretch.reading.layout.step(self.ahead(self.at));
            let cell = cell.map(|cell| self.at + cell.start()..self.at + cell.end);
            if let Some(stray) = stray.map(|offset| self.at + offset) {
                let refusal = stretch.events.err();
                stretch.events =
                    Err(refusal.unwrap_or_else(|| self.stray(stray, stretch.reading.layout.opening.radix)));
                // Finding it took as long as judging a start.
                self.count_start(stray)?;
            }
            let may_be_heading = !stretch.reading.is_firm && (1..HEADING_DIGITS).contains(&stretch.count);
            match cell {
                Some(cell) if may_be_heading && self.starts_certainly(cell.start)? => has_ended = true,
                Some(cell) => self.take(&mut stretch, cell),
                None if self.ahead(self.at).len() == AHEAD && is_plain(self.ahead(self.at)) => {
                    stretch.to = self.last_digit(first).unwrap_or(stretch.to);
                    self.at += AHEAD / 2;
                }
                None => has_ended = true,
            }
        }
        stretch.to = self.last_digit(first).unwrap_or(stretch.to);

        if let Ok(events) = &mut stretch.events
            && (has_ended || stretch.count >= HELD_DIGITS)
        {
            events.push(Event::Digits(std::mem::take(&mut stretch.digits)));
        }
        if stretch.count >= HELD_DIGITS {
            out.append(stretch.events.as_mut().map_err(|error| error.clone())?);
        }
        if has_ended {
            self.finish(stretch, out)
        } else {
            self.stretch = Some(stretch)
        }
        Ok(())
    }

    fn starts_certainly(&mut self, at: usize) -> Result<bool, Unreadable> {
        Ok(self.judge_start(at)?.is_some_and(|reading| reading.is_certain))
    }

    /// Says whether any cells could be taken without a closer look.
    fn skim(&mut self, stretch: &mut Stretch) -> bool {
        if stretch.count < HEADING_DIGITS {
            return false;
        }
        let held = stretch.digits.len();
        let length = stretch.reading.layout.skim(self.ahead(self.at), &mut stretch.digits);
        stretch.count += (stretch.digits.len() - held) as u64;
        self.at += length;
        length > 0
    }

    fn take(&mut self, stretch: &mut Stretch, cell: std::ops::Range<usize>) {
        let (digits, held) = (&mut stretch.digits, stretch.count);
        let before = digits.len();
        digits.extend(self.text[cell.clone()].iter().map(u8::to_ascii_lowercase));
        if cell.len() < 16 && digits[before..].contains(&b',') {
            digits.truncate(before);
            digits.extend(self.text[cell.clone()].iter().filter(|byte| **byte != b','));
        }
        stretch.count += (digits.len() - before) as u64;
        self.at = match stretch.reading.offsets.after_point {
            Some(point @ 1..) if held == 0 => {
                stretch.reading.layout.width = 0;
                cell.start + point
            }
            _ => cell.end,
        };
    }

    fn last_digit(&self, since: usize) -> Option<Place> {
        self.text[since..self.at]
            .iter()
            .rposition(u8::is_ascii_hexdigit)
            .map(|offset| self.place(since + offset))
    }

    fn finish(&mut self, mut stretch: Stretch, out: &mut Vec<Event>) {
        let is_decisive =
            stretch.reading.standing == Standing::LikeTheOpening && stretch.count >= DECISIVE_DIGITS;
        let rank = stretch.count * stretch.reading.standing as u64 + (u64::from(is_decisive) << 60);
        // Of equals the later counts, since a program prints its result last.
        if rank < self.best_rank {
            return;
        }
        if let Ok(events) = &mut stretch.events {
            let text = self.ahead(self.at);
            let digits: Vec<_> = Cells::new(text, stretch.reading.layout.opening.radix)
                .flat_map(|cell| cell.symbols())
                .collect();
            let reason =
                "the number breaks off here, but its digits go on further down; remove what stands between"
                    .into();
            let sequel = (!digits.is_empty())
                .then(|| (digits, self.refusal(self.at + marks(text).next().unwrap_or(0), reason)));
            events.push(Event::End(End { to: stretch.to, sequel }));
            if stretch.count >= HELD_DIGITS {
                out.append(events);
            }
        }
        (self.best_rank, self.best) = (rank, stretch.events);
    }

    fn stray(&self, at: usize, radix: u32) -> Unreadable {
        let reason = match self.text[at] {
            INVALID => "this byte is not UTF-8; save the file as UTF-8".into(),
            b'?' | 0x80.. => format!("this character is not a digit in radix {radix}"),
            byte => format!("{:?} is not a digit in radix {radix}", char::from(byte)),
        };
        self.refusal(at, reason)
    }

    fn refusal(&self, at: usize, reason: String) -> Unreadable {
        Unreadable { place: self.place(at), reason }
    }

    fn place(&self, at: usize) -> Place {
        let (known, Place { line, column }) = self.known;
        let passed = &self.text[known..at.max(known)];
        match memchr::memrchr(b'\n', passed) {
            Some(last) => Place {
                line: line + memchr::memchr_iter(b'\n', passed).count() as u64,
                column: (passed.len() - last) as u64,
            },
            None => Place { line, column: column + passed.len() as u64 },
        }
    }
}
