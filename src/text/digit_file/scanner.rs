//! The grammar of the digits themselves, one character at a time.

use super::Point;
use super::line::is_blank;

/// A position label has no more digits than this.
const LONGEST_LABEL: u8 = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Digits,
    /// A position label, with its digits so far. It lasts to the end of the line.
    Label(u8),
    /// Text to the end of the line. `then_digits` says whether digits may follow it.
    Remark {
        then_digits: bool,
    },
    /// After an `e`, where only an exponent of zero may follow.
    Exponent {
        has_zero: bool,
    },
    Colour,
    Ended,
}

pub struct Scanner {
    base: u32,
    state: State,
    point: Point,
    count: u64,
    digits: Vec<u8>,
}

impl Scanner {
    pub fn new(base: u32) -> Self {
        Self { base, state: State::Digits, point: Point::Absent, count: 0, digits: Vec::new() }
    }

    pub fn restart(&mut self) {
        *self = Self::new(self.base);
    }

    pub fn point(&self) -> Point {
        self.point
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn fraction_count(&self) -> u64 {
        self.count - u64::from(self.point == Point::AfterFirstDigit)
    }

    /// Whether what was read is slight enough to be the start of a title, like "1000 digits".
    pub fn could_be_title(&self) -> bool {
        self.count < 11 && (self.point == Point::Absent || self.count < 2)
    }

    pub fn drain(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.digits)
    }

    pub fn end(&mut self) {
        self.state = State::Ended;
    }

    /// Takes `text` at once if it is nothing but digits, as most of a long file is.
    pub fn take_plain(&mut self, text: &str) -> bool {
        let letters = if self.base == 16 { 6 } else { 0 };
        let is_digit = |byte: u8| byte.is_ascii_digit() | (byte.wrapping_sub(b'a') < letters);
        let plain = self.state == State::Digits && text.bytes().fold(true, |all, byte| all & is_digit(byte));
        if plain {
            self.count += text.len() as u64;
            self.digits.extend_from_slice(text.as_bytes());
        }
        plain
    }

    pub fn take(&mut self, c: char) -> Result<(), String> {
        self.state = match (self.state, c) {
            (State::Digits, _) => self.take_among_digits(c)?,
            (State::Label(_) | State::Remark { then_digits: true }, '\n') => State::Digits,
            (State::Label(length), '0'..='9') if length < LONGEST_LABEL => State::Label(length + 1),
            (State::Label(_), _) if is_blank(c) || ",)]".contains(c) => self.state,
            (State::Label(_), _) => return Err(format!("{c:?} does not fit a position label")),
            (State::Remark { .. }, '\n') => State::Ended,
            (State::Remark { .. }, _) => self.state,
            (State::Exponent { has_zero: false }, '+' | '-') => self.state,
            (State::Exponent { .. }, '0') => State::Exponent { has_zero: true },
            (State::Exponent { has_zero: true }, _) if !c.is_ascii_digit() => State::Ended,
            (State::Exponent { .. }, _) => return Err("an \"e\" may only start an exponent of zero".into()),
            (State::Colour, _) if c.is_ascii_alphabetic() || c == '\n' => State::Digits,
            (State::Colour, _) => State::Colour,
            (State::Ended, '\u{1b}' | '+' | '±' | '(' | '#') => State::Remark { then_digits: false },
            (State::Ended, '0'..='9') => {
                return Err("digits go on here, but the number had already ended".into());
            }
            (State::Ended, _) => State::Ended,
        };
        Ok(())
    }

    fn take_among_digits(&mut self, c: char) -> Result<State, String> {
        if c.is_digit(self.base) {
            self.count += 1;
            self.digits.push(c.to_ascii_lowercase() as u8);
            return Ok(State::Digits);
        }
        Ok(match c {
            '.' if self.point == Point::Absent && self.count <= 1 => {
                self.point = if self.count == 0 { Point::BeforeFirstDigit } else { Point::AfterFirstDigit };
                State::Digits
            }
            ',' | ';' | '_' | '\'' | '"' | '\\' | '’' | '”' => State::Digits,
            _ if is_blank(c) => State::Digits,
            ':' | '(' | '[' => State::Label(0),
            '#' => State::Remark { then_digits: true },
            '+' | '±' | '`' => State::Remark { then_digits: false },
            'e' | 'E' => State::Exponent { has_zero: false },
            '\u{1b}' => State::Colour,
            '.' | '…' | '⋯' | ')' | ']' | '}' | '?' | '\u{1a}' => State::Ended,
            char::REPLACEMENT_CHARACTER => {
                return Err("this byte is not UTF-8; save the file as UTF-8".into());
            }
            _ if c.is_ascii_hexdigit() => {
                return Err(format!("{c:?} is not a decimal digit; hex needs radix 16"));
            }
            _ => return Err(format!("{c:?} is not a digit in radix {}", self.base)),
        })
    }
}
