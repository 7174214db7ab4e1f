//! Reads digits as people and programs save them, a piece at a time and in bounded memory.
//!
//! Bytes become characters, characters are gathered into lines so that titles and position labels
//! can be recognised, and what is left goes to a scanner that accepts nothing it would have to guess.

mod encoding;
mod line;
mod scanner;
#[cfg(test)]
mod tests;

use self::encoding::Decoder;
use self::line::Layout;
use self::scanner::Scanner;

/// A line is judged by this many characters. The rest of a longer one is scanned as it comes.
const LINE_HEAD: usize = 4096;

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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rest {
    /// The line's head is still being gathered.
    Gathered,
    Scanned,
    Skipped,
}

pub struct Reader {
    decoder: Decoder,
    layout: Layout,
    scanner: Scanner,
    head: Vec<char>,
    rest: Rest,
    line: u64,
    column: u64,
    after_carriage_return: bool,
    /// Why the first line that looked like digits was taken for a title.
    first_doubt: Option<Unreadable>,
}

impl Reader {
    pub fn new(base: u32) -> Self {
        Self {
            decoder: Decoder::default(),
            layout: Layout::new(base),
            scanner: Scanner::new(base),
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
            if self.scanner.count() == 0 {
                let reason = "no digits were found; they should look like 3.1 or 31, then go on".to_owned();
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
            Rest::Skipped => Ok(()),
            Rest::Scanned => self.scanner.take(c).map_err(|reason| self.unreadable(self.column, reason)),
            Rest::Gathered => {
                self.head.push(c);
                if self.head.len() == LINE_HEAD {
                    self.rest = self.scan_head(false)?;
                }
                Ok(())
            }
        }
    }

    fn end_line(&mut self) -> Result<(), Unreadable> {
        if self.rest == Rest::Gathered {
            self.scan_head(true)?;
        }
        self.scanner.take('\n').map_err(|reason| self.unreadable(self.column, reason))?;
        self.head.clear();
        (self.rest, self.line, self.column) = (Rest::Gathered, self.line + 1, 0);
        Ok(())
    }

    fn scan_head(&mut self, whole_line: bool) -> Result<Rest, Unreadable> {
        line::blank_colours(&mut self.head);
        let first = self.scanner.count() == 0;
        let Some(digits) =
            self.layout.digits_of(&self.head, whole_line, self.scanner.fraction_count(), first)
        else {
            if !first && self.head.iter().any(|c| c.is_alphabetic()) {
                self.scanner.end();
            }
            return Ok(Rest::Skipped);
        };
        let failure = digits.clone().find_map(|index| {
            let reason = self.scanner.take(self.head[index]).err()?;
            Some(self.unreadable(index as u64 + 1, reason))
        });
        match failure {
            None => Ok(Rest::Scanned),
            Some(doubt) if first && self.scanner.could_be_title() => {
                self.first_doubt.get_or_insert(doubt);
                self.scanner.restart();
                Ok(Rest::Skipped)
            }
            Some(error) => Err(error),
        }
    }

    fn unreadable(&self, column: u64, reason: String) -> Unreadable {
        Unreadable { line: self.line, column: column.max(1), reason }
    }
}
