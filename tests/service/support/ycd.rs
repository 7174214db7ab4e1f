//! Writes y-cruncher's `.ycd` format, from its published layout.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use super::mpfr_digits;

#[derive(Clone)]
pub struct Set {
    pub radix: u32,
    pub block_digits: u64,
    pub total: u64,
    /// From position 0, with no point.
    pub truth: String,
}

impl Set {
    pub fn new(radix: u32, block_digits: u64, total: u64) -> Self {
        Self { radix, block_digits, total, truth: mpfr_digits(total.clamp(50, 400_000) as usize, radix) }
    }

    pub fn header(&self, block: u64) -> String {
        let Self { radix, block_digits, total, truth } = self;
        let total = if (block + 1) * block_digits > *total { *total } else { 0 };
        format!(
            "#Compressed Digit File\r\n\r\nFileVersion:\t1.1.0\r\n\r\nBase:\t{radix}\r\n\r\nFirstDigits:\t3.{}\r\n\r\n\
             TotalDigits:\t{total}\r\n\r\nBlocksize:\t{block_digits}\r\nBlockID:\t{block}\r\n\r\nEndHeader\r\n\r\n\0",
            &truth[1..=50]
        )
    }

    /// The header, and the words for as many digits as [`Self::truth`] has.
    pub fn bytes(&self, block: u64) -> Vec<u8> {
        let digits = self.truth.get((1 + block * self.block_digits) as usize..).unwrap_or_default();
        [self.header(block).into_bytes(), self.words(&digits[..digits.len().min(self.block_digits as usize)])]
            .concat()
    }

    pub fn path(&self, folder: &Path, block: u64) -> PathBuf {
        folder.join(format!("Pi in {} - {block}.ycd", self.radix))
    }

    /// Digits beyond [`Self::truth`] are a hole in the file.
    pub fn write(&self, folder: &Path, blocks: impl IntoIterator<Item = u64>) {
        std::fs::create_dir_all(folder).unwrap();
        for block in blocks {
            let digits = self.block_digits.min(self.total - block * self.block_digits);
            let file = File::create(self.path(folder, block)).unwrap();
            file.write_all_at(&self.bytes(block), 0).unwrap();
            file.set_len(self.header(block).len() as u64 + 8 * digits.div_ceil(self.width())).unwrap();
        }
    }

    /// Changes one word, which is counted from the start of its file.
    pub fn put_word(&self, folder: &Path, block: u64, index: u64, word: u64) {
        let file = File::options().write(true).open(self.path(folder, block)).unwrap();
        file.write_all_at(&word.to_le_bytes(), self.header(block).len() as u64 + 8 * index).unwrap();
    }

    /// Fills the first `digits` digits of block 0's hole with a word that is possible, though it is not π's.
    pub fn fill(&self, folder: &Path, digits: u64) {
        let file = File::options().write(true).open(self.path(folder, 0)).unwrap();
        let words = 0x0101_0101_0101_0101_u64.to_le_bytes().repeat((digits / self.width()) as usize);
        file.write_all_at(&words, self.bytes(0).len() as u64).unwrap();
    }

    /// Sevens stand for the garbage in the last word.
    fn words(&self, digits: &str) -> Vec<u8> {
        let width = self.width() as usize;
        let word = |digits: &[u8]| {
            u64::from_str_radix(&format!("{:7<width$}", str::from_utf8(digits).unwrap()), self.radix).unwrap()
        };
        digits.as_bytes().chunks(width).flat_map(|digits| word(digits).to_le_bytes()).collect()
    }

    fn width(&self) -> u64 {
        if self.radix == 10 { 19 } else { 16 }
    }
}
