//! From bytes in any encoding to one byte for each character, so that offsets are columns.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

/// What stands for π, for any other letter outside ASCII, and for bytes that the encoding forbids.
pub const PI: u8 = 0x80;
pub const LETTER: u8 = 0x81;
pub const INVALID: u8 = 0x82;

const LONGEST_COLOUR_CODE: u8 = 16;

#[derive(Default)]
pub struct Decoder {
    decoder: Option<encoding_rs::Decoder>,
    follows_return: bool,
    /// How many more characters may belong to a terminal's colour code.
    in_colour_code: u8,
}

impl Decoder {
    /// The first call must have four bytes, or all that there are.
    pub fn decode(&mut self, bytes: &[u8], last: bool, out: &mut Vec<u8>) -> Result<(), String> {
        let mut decoder = self.decoder.take().map_or_else(|| sniff(bytes), Ok)?;
        let mut text = String::with_capacity(3 * bytes.len() + 16);
        let _has_room_for_all = decoder.decode_to_string(bytes, &mut text, last);
        self.decoder = Some(decoder);
        let is_ascii = text.bytes().fold(true, |all, byte| all & matches!(byte, b'\n' | b'\r' | b' '..=b'~'));
        if !is_ascii || self.in_colour_code > 0 {
            out.extend(text.chars().filter_map(|c| self.simplify(c)));
            return Ok(());
        }
        // Only the ends of each line need a closer look.
        for line in text.split_inclusive('\r').map(str::as_bytes) {
            out.extend(self.simplify(line[0].into()));
            if let [_, middle @ .., last] = line {
                out.extend_from_slice(middle);
                self.follows_return &= middle.is_empty();
                out.extend(self.simplify((*last).into()));
            }
        }
        Ok(())
    }

    fn simplify(&mut self, c: char) -> Option<u8> {
        let follows_return = std::mem::replace(&mut self.follows_return, c == '\r');
        let in_colour_code = std::mem::take(&mut self.in_colour_code);
        Some(match c {
            '\n' if follows_return => return None,
            '\n' | '\r' => b'\n',
            '\u{1b}' => {
                self.in_colour_code = LONGEST_COLOUR_CODE;
                b' '
            }
            _ if in_colour_code > 0 && (c == '[' || in_colour_code < LONGEST_COLOUR_CODE) => {
                self.in_colour_code = if c.is_ascii_alphabetic() { 0 } else { in_colour_code - 1 };
                b' '
            }
            ' '..='~' => c as u8,
            'π' => PI,
            '≈' => b'~',
            '“' | '”' | '‘' | '’' => b'"',
            char::REPLACEMENT_CHARACTER => INVALID,
            // Soft hyphens, joiners and marks of direction are invisible.
            '\u{ad}'
            | '\u{200b}'..='\u{200f}'
            | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{2069}'
            | '\u{feff}' => b' ',
            _ if c.is_whitespace() => b' ',
            _ if c.is_alphanumeric() => LETTER,
            _ => b'?',
        })
    }
}

/// The decoder itself obeys a byte-order mark. UTF-16 without one shows in its zero bytes.
fn sniff(start: &[u8]) -> Result<encoding_rs::Decoder, String> {
    let refuse =
        |kind: &str| Err(format!("this is {kind}; send the digits as plain text in UTF-8 or UTF-16"));
    let encoding = match start {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', ..] => {
            return refuse("a compressed file or an office document");
        }
        [b'%', b'P', b'D', b'F', ..] | [b'{', b'\\', b'r', b't', ..] => {
            return refuse("a PDF or RTF document");
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => return refuse("UTF-32 or binary data"),
        [_, 0, ..] | [_, _, _, 0, ..] => UTF_16LE,
        [0, ..] | [_, _, 0, ..] => UTF_16BE,
        _ => UTF_8,
    };
    Ok(encoding.new_decoder())
}
