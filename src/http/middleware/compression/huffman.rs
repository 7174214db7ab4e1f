//! A gzip encoder for digits. They are evenly spread and have no useful repeats, so one precomputed Huffman code with
//! no search for matches gives smaller output than general compression, far faster. RFC 1951 and 1952 define the
//! format.

use std::sync::LazyLock;

use flate2::Crc;

use crate::arith::Radix;

const END_OF_BLOCK: usize = 256;
/// A gzip header with no file name, no time and an unknown operating system.
const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255];
/// The pairs of digits that are coded in one step. Their codes fit in a 64-bit word beside seven pending bits.
const PAIRS: usize = 5;

static CODES: LazyLock<[Code; 2]> = LazyLock::new(|| Radix::ALL.map(Code::new));

/// A code word: its bits, with the first to be written lowest, and their number.
#[derive(Clone, Copy, Default)]
struct Symbol {
    bits: u16,
    length: u16,
}

/// The Huffman code for the digits of one radix.
struct Code {
    has_letters: bool,
    symbols: [Symbol; END_OF_BLOCK + 1],
    /// The joined code words of two digits, indexed by their values with the first in the low four bits.
    pairs: [Symbol; 256],
    /// The start of a stream, up to its first symbol.
    header: BitWriter,
}

impl Code {
    fn new(radix: Radix) -> Self {
        // The digits take 15/16 of the code space, or 31/32 in hex, and all other symbols share the rest. In each
        // group the first few symbols are one bit shorter, so that the code is complete.
        let (digits, shorter_digits, digit_bits, shorter_others, other_bits) = match radix {
            Radix::Decimal => (&b"0123456789"[..], 5, 4, 9, 12),
            Radix::Hex => (&b"0123456789abcdef"[..], 15, 5, 15, 13),
        };
        let mut lengths: [u16; END_OF_BLOCK + 1] =
            std::array::from_fn(|byte| other_bits - u16::from(byte < shorter_others));
        for (value, digit) in digits.iter().enumerate() {
            lengths[usize::from(*digit)] = digit_bits - u16::from(value < shorter_digits);
        }

        let symbols = canonical(&lengths);
        let symbol = |value: usize| {
            digits.get(value).map_or_else(Symbol::default, |digit| symbols[usize::from(*digit)])
        };
        let pairs = std::array::from_fn(|values| {
            let first = symbol(values % 16);
            let second = symbol(values / 16);
            Symbol { bits: first.bits | second.bits << first.length, length: first.length + second.length }
        });
        Self { has_letters: radix == Radix::Hex, symbols, pairs, header: header(&lengths) }
    }
}

/// The canonical Huffman code that deflate assigns to symbols with these code lengths.
fn canonical(lengths: &[u16; END_OF_BLOCK + 1]) -> [Symbol; END_OF_BLOCK + 1] {
    let mut symbols = [Symbol::default(); END_OF_BLOCK + 1];
    let mut next = 0u16;
    for length in 1..16 {
        next <<= 1;
        for (symbol, _) in symbols.iter_mut().zip(lengths).filter(|(_, its)| **its == length) {
            *symbol = Symbol { bits: next.reverse_bits() >> (16 - length), length };
            next += 1;
        }
    }
    symbols
}

/// The gzip header, then the header of a single, final deflate block with a dynamic code and no distances.
fn header(lengths: &[u16]) -> BitWriter {
    const ORDER: [u16; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
    let mut out = BitWriter { bytes: GZIP_HEADER.into(), ..BitWriter::default() };
    // These fields are BFINAL, BTYPE, HLIT, HDIST and HCLEN.
    for (bits, length) in [(1, 1), (2, 2), (0, 5), (0, 5), (15, 4)] {
        out.push(Symbol { bits, length });
    }
    // The code lengths 0 to 14 and the repeat symbol, 16, take four bits each, so the repeat symbol has the code 15.
    for symbol in ORDER {
        out.push(Symbol { bits: if matches!(symbol, 15 | 17 | 18) { 0 } else { 4 }, length: 3 });
    }
    let coded = |code: u16| Symbol { bits: code.reverse_bits() >> 12, length: 4 };
    for run in lengths.chunk_by(|a, b| a == b).chain([&[0][..]]) {
        out.push(coded(run[0]));
        for repeats in run[1..].chunks(6) {
            match repeats.len().checked_sub(3) {
                Some(more) => out.push(Symbol { bits: coded(15).bits | (more as u16) << 4, length: 6 }),
                None => repeats.iter().for_each(|length| out.push(coded(*length))),
            }
        }
    }
    out
}

#[derive(Clone, Default)]
struct BitWriter {
    bytes: Vec<u8>,
    /// The `count` bits, fewer than eight, that do not fill a byte yet.
    pending: u64,
    count: u32,
}

impl BitWriter {
    fn push(&mut self, symbol: Symbol) {
        self.pending |= u64::from(symbol.bits) << self.count;
        self.count += u32::from(symbol.length);
        while self.count >= 8 {
            self.bytes.push(self.pending as u8);
            (self.pending, self.count) = (self.pending >> 8, self.count - 8);
        }
    }

    /// Writes the code words of digits whose values are packed two to a byte.
    fn push_pairs(&mut self, values: &[[u8; PAIRS]], pairs: &[Symbol; 256]) {
        let mut at = self.bytes.len();
        let mut pending = self.pending;
        let mut count = self.count;
        self.bytes.resize(at + 7 * values.len() + 8, 0);
        let bytes = &mut self.bytes[..];
        for run in values {
            // A run's code words are joined on their own, last first, so that this work does not depend on the
            // previous run.
            let join = |(bits, length): (u64, u32), pair: &u8| {
                let pair = pairs[usize::from(*pair)];
                (bits << pair.length | u64::from(pair.bits), length + u32::from(pair.length))
            };
            let (bits, length) = run.iter().rev().fold((0, 0), join);
            (pending, count) = (pending | bits << count, count + length);
            bytes[at..at + 8].copy_from_slice(&pending.to_le_bytes());
            (at, pending, count) = (at + count as usize / 8, pending >> (count & !7), count % 8);
        }
        self.bytes.truncate(at);
        (self.pending, self.count) = (pending, count);
    }
}

/// A streaming gzip encoder. It encodes any bytes correctly, but compresses only digits.
pub struct Encoder {
    code: &'static Code,
    out: BitWriter,
    crc: Crc,
}

impl Encoder {
    pub fn new(radix: Radix) -> Self {
        let code = &CODES[radix as usize];
        Self { code, out: code.header.clone(), crc: Crc::new() }
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.crc.update(bytes);
        self.out.bytes.reserve(bytes.len() * 3 / 4 + 200);
        self.write_in::<{ 64 * PAIRS }>(bytes, |encoder, rest| {
            encoder.write_in::<{ 2 * PAIRS }>(rest, |encoder, rest| {
                rest.iter().for_each(|byte| encoder.out.push(encoder.code.symbols[usize::from(*byte)]));
            });
        });
    }

    /// Codes each stretch of `PAIR_COUNT` pairs at once if it is all digits, and leaves the rest to `otherwise`.
    fn write_in<const PAIR_COUNT: usize>(&mut self, bytes: &[u8], otherwise: impl Fn(&mut Self, &[u8])) {
        let letters = if self.code.has_letters { 6 } else { 0 };
        let is_digit = |byte: &u8| (byte.wrapping_sub(b'0') < 10) | (byte.wrapping_sub(b'a') < letters);
        for stretch in bytes.chunks(2 * PAIR_COUNT) {
            if stretch.len() < 2 * PAIR_COUNT || !stretch.iter().fold(true, |all, byte| all & is_digit(byte))
            {
                otherwise(self, stretch);
                continue;
            }
            let mut values = [0; PAIR_COUNT];
            for (values, pair) in values.iter_mut().zip(stretch.as_chunks().0) {
                let pair = u16::from_le_bytes(*pair);
                let both = (pair & 0x0f0f) + 9 * (pair >> 6 & 0x0101);
                *values = (both | both >> 4) as u8;
            }
            self.out.push_pairs(values.as_chunks().0, &self.code.pairs);
        }
    }

    /// Takes the output bytes that are complete so far.
    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.out.bytes)
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.out.push(self.code.symbols[END_OF_BLOCK]);
        self.out.push(Symbol { bits: 0, length: 7 });
        self.out.bytes.extend([self.crc.sum(), self.crc.amount()].map(u32::to_le_bytes).as_flattened());
        self.out.bytes
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use proptest::prelude::*;

    use super::*;
    use crate::arith::testing::config;

    proptest! {
        #![proptest_config(config(200))]

        #[test]
        fn a_gzip_decoder_gives_any_pieces_back(
            pieces in prop::collection::vec(prop_oneof![
                any::<Vec<u8>>(), "[0-9]{0,2000}".prop_map(String::into_bytes), "[0-9a-f]{0,2000}".prop_map(String::into_bytes),
                "f{700}".prop_map(String::into_bytes),
            ], 0..4),
            radix in prop::sample::select(&Radix::ALL[..]),
        ) {
            let mut encoder = Encoder::new(radix);
            let mut packed = Vec::new();
            let mut unpacked = Vec::new();
            for piece in &pieces {
                encoder.write(piece);
                packed.extend(encoder.take());
            }
            packed.extend(encoder.finish());
            flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut unpacked).unwrap();
            prop_assert_eq!(unpacked, pieces.concat());
        }
    }
}
