//! From bytes to text, in the encoding that the first bytes show.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

const SNIFFED: usize = 4;

#[derive(Default)]
pub struct Decoder {
    start: Vec<u8>,
    decoder: Option<encoding_rs::Decoder>,
}

impl Decoder {
    /// Bytes that are not valid in the encoding become U+FFFD.
    pub fn decode(&mut self, bytes: &[u8], last: bool) -> Result<String, String> {
        let Some(decoder) = &mut self.decoder else {
            self.start.extend_from_slice(bytes);
            if self.start.len() < SNIFFED && !last {
                return Ok(String::new());
            }
            let start = std::mem::take(&mut self.start);
            self.decoder = Some(sniff(&start)?);
            return self.decode(&start, last);
        };
        let room = decoder.max_utf8_buffer_length(bytes.len()).expect("a piece fits in memory");
        let mut text = String::with_capacity(room);
        let (result, ..) = decoder.decode_to_string(bytes, &mut text, last);
        debug_assert_eq!(result, encoding_rs::CoderResult::InputEmpty);
        Ok(text)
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
