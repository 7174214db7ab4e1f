//! Reads digits as people and programs save them, a piece at a time and in bounded memory.
//!
//! Bytes become characters, characters are gathered into lines so that titles and position labels
//! can be recognised, and what is left goes to a scanner. A digit is skipped only where it is
//! plainly not data; any doubt is refused with its place.

mod encoding;
mod labels;
mod prose;
mod scanner;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use self::encoding::Decoder;
use self::labels::Labels;
use self::scanner::Scanner;

/// A line is judged by this many characters. The rest of a longer one is scanned as it comes.
const LINE_HEAD: usize = 4096;

/// A line waits for this many more, which show whether a column holds labels.
const LOOKAHEAD: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {reason}")]
pub struct Unreadable {
    pub line: u64,
    pub column: u64,
    pub reason: String,
}

/// Where the file has its point, which fixes the position of its first digit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    Absent,
    AfterFirstDigit,
    BeforeFirstDigit,
}

/// What becomes of the next characters of a line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rest {
    Gathered,
    Scanned,
    Skipped,
}

pub struct Reader {
    decoder: Decoder,
    labels: Labels,
    scanner: Scanner,
    waiting: VecDeque<Vec<char>>,
    head: Vec<char>,
    rest: Rest,
    /// The number of the first line that is not finished with.
    line: u64,
    column: u64,
    after_carriage_return: bool,
    /// Why the first line that looked like digits was taken for a title.
    first_doubt: Option<Unreadable>,
}

impl Reader {
    /// `start` is about where the digits begin, for judging position labels.
    pub fn new(base: u32, start: u64) -> Self {
        Self {
            decoder: Decoder::default(),
            labels: Labels::default(),
            scanner: Scanner::new(base, start),
            waiting: VecDeque::new(),
            head: Vec::new(),
            rest: Rest::Gathered,
            line: 1,
            column: 0,
            after_carriage_return: false,
            first_doubt: None,
        }
    }

    /// It is settled by the time that any digits come back.
    pub fn point(&self) -> Point {
        self.scanner.point()
    }

    /// Takes the next bytes and returns the digits that are now certain, in lower-case ASCII.
    pub fn read(&mut self, bytes: &[u8], last: bool) -> Result<Vec<u8>, Unreadable> {
        let text = self.decoder.decode(bytes, last).map_err(|reason| self.unreadable(1, reason))?;
        if self.rest == Rest::Scanned && self.scanner.take_plain(&text) {
            self.column += text.len() as u64;
        } else {
            text.chars().try_for_each(|c| self.take(c))?;
        }
        if last {
            self.end_line()?;
            self.scan_waiting(0)?;
            if self.scanner.count() == 0 {
                let reason =
                    "no digits were found; a line should start with them, or with words like \"pi =\"".into();
                return Err(self.first_doubt.take().unwrap_or(Unreadable { line: 1, column: 1, reason }));
            }
        }
        // A point may still follow a first digit.
        Ok(if last || self.scanner.count() > 1 { self.scanner.drain() } else { Vec::new() })
    }

    fn take(&mut self, c: char) -> Result<(), Unreadable> {
        let follows_return = std::mem::replace(&mut self.after_carriage_return, c == '\r');
        if c == '\r' || c == '\n' {
            return if c == '\n' && follows_return { Ok(()) } else { self.end_line() };
        }
        self.column += 1;
        match self.rest {
            Rest::Skipped => {}
            Rest::Scanned => self.scanner.take(c).map_err(|reason| self.unreadable(self.column, reason))?,
            Rest::Gathered => {
                self.head.push(c);
                if self.head.len() == LINE_HEAD {
                    self.scan_waiting(0)?;
                    let head = self.take_head();
                    self.rest = self.scan(&head, false)?;
                }
            }
        }
        Ok(())
    }

    fn take_head(&mut self) -> Vec<char> {
        let mut head: Vec<_> = self.head.drain(..).collect();
        prose::blank_colours(&mut head);
        head
    }

    fn end_line(&mut self) -> Result<(), Unreadable> {
        let column = std::mem::take(&mut self.column);
        if std::mem::replace(&mut self.rest, Rest::Gathered) != Rest::Gathered {
            return self.finish_line(column);
        }
        let line = self.take_head();
        self.waiting.push_back(line);
        self.scan_waiting(LOOKAHEAD)
    }

    fn scan_waiting(&mut self, kept: usize) -> Result<(), Unreadable> {
        while self.waiting.len() > kept
            && let Some(line) = self.waiting.pop_front()
        {
            self.scan(&line, true)?;
            self.finish_line(line.len() as u64)?;
        }
        Ok(())
    }

    fn finish_line(&mut self, column: u64) -> Result<(), Unreadable> {
        self.scanner.take('\n').map_err(|reason| self.unreadable(column, reason))?;
        self.line += 1;
        Ok(())
    }

    fn scan(&mut self, line: &[char], is_whole: bool) -> Result<Rest, Unreadable> {
        let (base, first) = (self.scanner.base, self.scanner.count() == 0);
        let Some(indent) = line.iter().position(|c| !prose::is_blank(*c)) else {
            return Ok(Rest::Scanned);
        };
        let may_be_title = first && prose::may_be_title(&line[indent..], base);
        let start = match first.then(|| prose::first_digit(line, base)) {
            _ if line[indent] == '#' => return Ok(Rest::Skipped),
            Some(None) if may_be_title => return Ok(Rest::Skipped),
            None if prose::is_footer(&line[indent..], base) => {
                self.scanner.end();
                return Ok(Rest::Skipped);
            }
            found => found.flatten().unwrap_or(indent),
        };
        let data = &line[start..];
        let kept =
            if is_whole { self.labels.strip(data, &self.waiting, &self.scanner) } else { 0..data.len() };
        let failure = (start + kept.start..start + kept.end).find_map(|index| {
            let reason = self.scanner.take(line[index]).err()?;
            Some(self.unreadable(index as u64 + 1, reason))
        });
        match failure {
            None => Ok(Rest::Scanned),
            Some(doubt) if may_be_title && self.scanner.has_read_little() => {
                self.first_doubt.get_or_insert(doubt);
                self.scanner.restart();
                self.labels = Labels::default();
                Ok(Rest::Skipped)
            }
            Some(error) => Err(error),
        }
    }

    fn unreadable(&self, column: u64, reason: String) -> Unreadable {
        Unreadable { line: self.line, column: column.max(1), reason }
    }
}
