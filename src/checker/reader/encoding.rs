//! Decodes UTF-8 or UTF-16 into one byte for each character, so that offsets are columns.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::error::NotADigit;
use super::{Caller, Cause};
use crate::text::scripts::ascii_digit;
use crate::ycd;

/// The bytes that stand for π, for any other letter outside ASCII, and for invalid input.
pub const PI: u8 = 0x80;
pub const LETTER: u8 = 0x81;
pub const INVALID: u8 = 0x82;
/// The bytes that stand for `…`, for `±`, and for any other mark outside ASCII.
pub const ELLIPSIS: u8 = 1;
pub const PLUS_MINUS: u8 = 2;
const MARK: u8 = 3;

/// How many of a file's first bytes are used to detect its format.
pub const HEAD_BYTES: usize = 1024;
const MAX_COLOUR_CODE_BYTES: u8 = 16;

/// The first bytes of formats that are not text.
const SIGNATURES: [(&[&[u8]], &str); 6] = [
    (&[b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"\xfd7z", b"BZh9", b"7z\xbc\xaf", b"Rar!"], "a compressed file"),
    (&[b"PK\x03\x04", b"\xd0\xcf\x11\xe0"], "a compressed file or an office document"),
    (&[b"%PDF", b"{\\rt"], "a PDF or RTF document"),
    (&[b"\x89PNG", b"\xff\xd8\xff", b"GIF8"], "binary data (an image)"),
    (&[b"SQLite format 3\0"], "binary data (a SQLite database)"),
    (&[b"\xff\xfe\0\0", b"\0\0"], "UTF-32 or binary data"),
];

pub struct Decoder {
    decoder: encoding_rs::Decoder,
    /// The first bytes, until they are decoded.
    head: Option<Vec<u8>>,
    /// Whether invisible characters, such as a terminal's colour codes, count as blanks.
    is_lenient: bool,
    has_ended: bool,
    follows_return: bool,
    /// How many more characters may belong to a colour code.
    in_colour_code: u8,
}

impl Decoder {
    /// `first` is at least [`HEAD_BYTES`] of the file, or all of it.
    pub fn new(first: Vec<u8>, is_lenient: bool) -> Result<Self, Cause> {
        let head = &first[..first.len().min(HEAD_BYTES)];
        if head.starts_with(ycd::SIGNATURE) {
            return Err(Cause::YcdInStrictMode);
        }
        let named = SIGNATURES.iter().find(|(starts, _)| starts.iter().any(|start| head.starts_with(start)));
        if let Some((_, kind)) = named {
            return Err(Cause::NotText(kind));
        }
        // The decoder itself obeys a byte-order mark. UTF-16 without one shows in its zero bytes.
        let [even, odd] = [0, 1].map(|at| head.iter().skip(at).step_by(2).filter(|byte| **byte == 0).count());
        let encoding = match even.abs_diff(odd) * 4 >= head.len() {
            true if odd > even => UTF_16LE,
            true => UTF_16BE,
            false => UTF_8,
        };
        // A run of control characters counts once, since text may be padded with zeros.
        let is_control = |c: char| c.is_ascii_control() && !c.is_whitespace() && !"\u{1b}\u{8}".contains(c);
        let controls = encoding.decode(head).0.split(is_control).filter(|part| !part.is_empty()).count();
        if controls > 2 + head.len() / 40 {
            return Err(Cause::NotText("UTF-32 or binary data"));
        }
        let decoder = encoding.new_decoder();
        let head = Some(first);
        Ok(Self { decoder, head, is_lenient, has_ended: false, follows_return: false, in_colour_code: 0 })
    }

    /// The next piece of text, or `None` after the last.
    pub async fn next<C: Caller>(&mut self, caller: &mut C) -> Result<Option<Vec<u8>>, C::Error> {
        let piece = match self.head.take() {
            _ if self.has_ended => return Ok(None),
            Some(head) => Some(head.into()),
            None => caller.next_piece().await?,
        };
        self.has_ended = piece.is_none();
        Ok(Some(self.decode(&piece.unwrap_or_default())))
    }

    fn decode(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut text = String::with_capacity(3 * bytes.len() + 16);
        let _has_room_for_all = self.decoder.decode_to_string(bytes, &mut text, self.has_ended);
        let is_ascii = text.bytes().fold(true, |all, byte| all & matches!(byte, b'\n' | b'\r' | b' '..=b'~'));
        if !is_ascii || self.in_colour_code > 0 {
            return text.chars().filter_map(|c| self.simplify(c)).collect();
        }
        // Plain ASCII needs only its line endings normalised.
        let rest = text.strip_prefix('\n').filter(|_| self.follows_return).unwrap_or(&text);
        self.follows_return = text.ends_with('\r') || (self.follows_return && text.is_empty());
        let mut lines = rest.split('\r');
        let first = lines.next().into_iter();
        let lines: Vec<_> = first.chain(lines.map(|line| line.strip_prefix('\n').unwrap_or(line))).collect();
        lines.join("\n").into_bytes()
    }

    fn simplify(&mut self, c: char) -> Option<u8> {
        let follows_return = std::mem::replace(&mut self.follows_return, c == '\r');
        let in_colour_code = std::mem::take(&mut self.in_colour_code);
        Some(match c {
            '\n' if follows_return => return None,
            '\n' | '\r' => b'\n',
            '\u{1b}' if self.is_lenient => {
                self.in_colour_code = MAX_COLOUR_CODE_BYTES;
                b' '
            }
            // After its escape character, a colour code has a bracket, then numbers, then a letter.
            '[' | ';' | '?' | '0'..='9' | 'A'..='Z' | 'a'..='z'
                if in_colour_code > 0 && (c == '[') == (in_colour_code == MAX_COLOUR_CODE_BYTES) =>
            {
                self.in_colour_code = if c.is_ascii_alphabetic() { 0 } else { in_colour_code - 1 };
                b' '
            }
            ' '..='~' => c as u8,
            '！'..='～' => (u32::from(c) - u32::from('！')) as u8 + b'!',
            'π' => PI,
            '…' | '⋯' | '⋮' => ELLIPSIS,
            '±' => PLUS_MINUS,
            '≈' => b'~',
            '×' => b'*',
            '−' | '–' => b'-',
            '٫' => b'.',
            '٬' | '،' | '、' => b',',
            '“' | '”' | '‘' | '’' => b'"',
            char::REPLACEMENT_CHARACTER => INVALID,
            // These are soft hyphens, joiners and marks of direction.
            '\u{ad}' | '\u{feff}' | '\u{200b}'..='\u{200f}' if self.is_lenient => b' ',
            '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' if self.is_lenient => b' ',
            _ if c.is_whitespace() => b' ',
            // These are controls, punctuation and symbols.
            ..='¿' | '÷' | '\u{2000}'..='\u{2bff}' | '\u{3000}'..='\u{303f}' => MARK,
            _ => ascii_digit(c).unwrap_or(LETTER),
        })
    }
}

/// Why a decoded character is refused among digits.
pub fn not_a_digit(byte: u8, radix: u32) -> NotADigit {
    match byte {
        INVALID => NotADigit::InvalidUtf8,
        b' '..=b'~' => NotADigit::Printable { found: byte.into(), radix },
        _ => NotADigit::Other { radix },
    }
}
