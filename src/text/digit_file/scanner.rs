//! The grammar of the digits themselves, one character at a time.

use super::Point;
use super::prose::is_blank;

/// A remark such as `+/- 1.2e-100000` has no more digits than this.
const REMARK_DIGITS: u8 = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Digits,
    /// A position label after `:`, `(` or `[`, with its value so far.
    Label(Option<u64>),
    LabelEnded,
    /// Text to the end of the line, with the digits that it has had.
    Remark {
        digits: u8,
        ends_number: bool,
    },
    /// After a `+`, which may only start `+/-`.
    Plus,
    /// After an `e`, where only an exponent of zero may follow.
    Exponent {
        has_zero: bool,
    },
    Ended,
}

pub struct Scanner {
    pub base: u32,
    start: u64,
    state: State,
    after_blank: bool,
    point: Point,
    count: u64,
    digits: Vec<u8>,
}

impl Scanner {
    pub fn new(base: u32, start: u64) -> Self {
        Self {
            base,
            start,
            state: State::Digits,
            after_blank: true,
            point: Point::Absent,
            count: 0,
            digits: Vec::new(),
        }
    }

    pub fn restart(&mut self) {
        *self = Self::new(self.base, self.start);
    }

    pub fn point(&self) -> Point {
        self.point
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// The position of the next digit, to within one.
    pub fn position(&self) -> u64 {
        self.start.max(1).saturating_add(self.count) - u64::from(self.point == Point::AfterFirstDigit)
    }

    /// A larger number cannot be a label, even `ahead` digits on and in a file that has lost some.
    pub fn highest_label(&self, ahead: u64) -> u64 {
        self.start.saturating_add(2 * (self.count + ahead) + 2)
    }

    /// Whether what was read could be the start of a title, like "1000 digits".
    pub fn has_read_little(&self) -> bool {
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
        if plain && !text.is_empty() {
            self.count += text.len() as u64;
            self.digits.extend_from_slice(text.as_bytes());
            self.after_blank = false;
        }
        plain
    }

    pub fn take(&mut self, c: char) -> Result<(), String> {
        self.state = match (self.state, c) {
            (State::Digits, _) => self.take_among_digits(c)?,
            (State::Label(_) | State::LabelEnded, _) => self.take_in_label(c)?,
            (State::Remark { ends_number: false, .. }, '\n') => State::Digits,
            (State::Remark { .. }, '\n') => State::Ended,
            (State::Remark { digits: REMARK_DIGITS, .. }, '0'..='9') => {
                return Err("this remark holds too many digits to skip".into());
            }
            (State::Remark { digits, ends_number }, _) => {
                State::Remark { digits: digits + u8::from(c.is_ascii_digit()), ends_number }
            }
            (State::Plus, '/') | (State::Ended, '\u{1b}' | '±' | '+' | '(' | '#') => {
                State::Remark { digits: 0, ends_number: true }
            }
            (State::Plus, _) => {
                return Err(
                    "a \"+\" may only start \"+/-\"; send the digits as they are, not URL-encoded".into()
                );
            }
            (State::Exponent { has_zero: false }, '+' | '-') => self.state,
            (State::Exponent { .. }, '0') => State::Exponent { has_zero: true },
            (State::Exponent { has_zero: true }, _) if !c.is_ascii_digit() => State::Ended,
            (State::Exponent { .. }, _) => return Err("an \"e\" may only start an exponent of zero".into()),
            (State::Ended, '0'..='9') => {
                return Err("digits go on here, but the number had already ended".into());
            }
            (State::Ended, _) => State::Ended,
        };
        self.after_blank = is_blank(c);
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
            ':' | '(' | '[' => State::Label(None),
            '#' if self.after_blank => State::Remark { digits: 0, ends_number: false },
            '+' => State::Plus,
            '±' | '`' | '\u{1b}' => State::Remark { digits: 0, ends_number: true },
            'e' | 'E' if !self.after_blank => State::Exponent { has_zero: false },
            '.' | '…' | '⋯' | ')' | ']' | '}' | '?' | '\u{1a}' => State::Ended,
            char::REPLACEMENT_CHARACTER => {
                return Err("this byte is not UTF-8; save the file as UTF-8".into());
            }
            _ if c.is_ascii_hexdigit() && !self.after_blank => {
                return Err(format!("{c:?} is not a decimal digit; hex needs radix 16"));
            }
            _ => return Err(format!("{c:?} is not a digit in radix {}", self.base)),
        })
    }

    fn take_in_label(&self, c: char) -> Result<State, String> {
        match (self.state, c.to_digit(10)) {
            _ if matches!(c, '\n' | ')' | ']') => Ok(State::Digits),
            (State::Label(value), Some(digit)) => {
                let value = value.unwrap_or(0).saturating_mul(10).saturating_add(digit.into());
                let too_large = || {
                    "this is too large for a position label here; if the digits begin later, give start"
                        .to_owned()
                };
                (value <= self.highest_label(0)).then_some(State::Label(Some(value))).ok_or_else(too_large)
            }
            (State::Label(Some(_)), None) if is_blank(c) => Ok(State::LabelEnded),
            _ if is_blank(c) || c == ',' => Ok(self.state),
            _ => Err(format!("{c:?} does not fit a position label")),
        }
    }
}
