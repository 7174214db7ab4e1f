//! Generated files with at most one fault, and a checker that needs no store, for tests and the fuzzer.

use std::ops::Range;

use bytes::Bytes;
use fastrand::Rng;
use futures_util::FutureExt;

use super::{Check, Need, Report, Source};
use crate::base::Base;
use crate::checker::reader::{Hints, Unreadable};

/// Lines of text that may surround a number. `N` stands for any number.
pub const PROSE: &[&str] = &[
    "",
    "Digits of pi",
    "N digits computed in 0.N s",
    "Date: 20N-01-02 03:04:05",
    "[N] see the manual",
    "==========",
    "threads = N, depth=N",
    "<h1>Page N</h1>",
    "# N lines follow",
    "checksum a9N0cNfN",
    "Mean: 4.N",
    "位数: N",
    "Copyright (c) N, version 2.N",
];
pub const SEPARATORS: &[&str] = &[" ", "", ",", ", ", "\t", "\u{a0}", "_", "&nbsp;", "</td><td>", "\u{200e}"];
/// What opens and closes a line. `F` and `L` are its first and last position, and `N` is its number.
pub const LABELS: &[(&str, &str)] = &[
    ("", ""),
    ("F: ", ""),
    ("F-L: ", ""),
    ("N\t", ""),
    ("[F] ", ""),
    ("", " : L"),
    ("", "   L"),
    ("", " (L)"),
    ("", " : N"),
    ("", "    F to L"),
    ("", " // L"),
    ("", " "),
    ("", "<br>"),
    ("", "\\"),
    ("\"", "\","),
    ("<tr><td>", "</td></tr>"),
    ("{\"digits\": \"", "\"}"),
    ("| F | ", " |"),
    ("F;", ";checked"),
];
/// What stands before a number, between its whole part and its fraction, and after it, if it has one line.
const FRAMES: &[[&str; 3]] = &[
    ["", ".", ""],
    ["", ",", ""],
    ["", "", ""],
    ["pi = ", ".", ";"],
    ["computed: ", ".", " (checked)"],
    ["π ≈ ", ".", "…"],
    ["{\"pi\": \"", ".", "\", \"ms\": 12}"],
    ["<p>Pi is <b>", ".", "</b>.</p>"],
    ["%1 = ", ".", ""],
    ["x = [\"", "\", \"", "\"]"],
];
const FIGURES: &[&str] =
    &["e = 2.71828182845904523536", "sqrt(2) = 1.41421356237", "id 9f86d081884c7d659a2f"];

/// A file, and π's stored digits in radix 10 and 16.
struct InMemory<'a> {
    pieces: std::slice::Chunks<'a, u8>,
    stored: [&'a [u8]; 2],
}

/// A generated file, with the facts that its verdict must agree with.
pub struct Specimen {
    pub text: String,
    pub is_right: bool,
    /// How many digits each number has after its point.
    pub lengths: Vec<u64>,
}

impl Source for InMemory<'_> {
    type Error = Unreadable;
    const COMPUTES: bool = false;

    async fn next_piece(&mut self) -> Result<Option<Bytes>, Unreadable> {
        Ok(self.pieces.next().map(Bytes::copy_from_slice))
    }

    async fn prepare(&mut self, _: Base, _: u64) -> Result<(), Unreadable> {
        Ok(())
    }

    async fn digits(&mut self, base: Base, indices: Range<u64>, _: Need) -> Result<Vec<u8>, Unreadable> {
        let first = base.stored_indices(indices.clone()).start as usize;
        let stored = self.stored[base.radix() as usize].get(first..).unwrap_or_default();
        Ok(base.pick_indices(stored, indices.start, (indices.end - indices.start) as usize))
    }
}

/// Checks a file in memory, in pieces of `piece` bytes, against π's `stored` digits in radix 10 and 16.
pub fn check(file: &[u8], hints: Hints, piece: usize, stored: [&[u8]; 2]) -> Result<Report, Unreadable> {
    let mut check = Check::new(InMemory { pieces: file.chunks(piece), stored });
    check.read(hints).now_or_never().expect("nothing in memory has to wait")
}

/// Formats digits as a table with `groups` groups of `group` digits a row, and a label from [`LABELS`].
pub fn rows(digits: &str, [group, groups]: [usize; 2], separator: &str, label: (&str, &str)) -> String {
    let row = |(index, line): (usize, &[u8])| {
        let first = index * group * groups + 1;
        let [opening, closing] = [label.0, label.1].map(|form| {
            let numbers = [("F", first), ("L", first + line.len() - 1), ("N", index + 1)];
            numbers
                .iter()
                .fold(form.to_owned(), |form, (letter, number)| form.replace(letter, &number.to_string()))
        });
        let cells: Vec<_> = line.chunks(group).map(String::from_utf8_lossy).collect();
        format!("{opening}{}{closing}\n", cells.join(separator))
    };
    digits.as_bytes().chunks(group * groups).enumerate().map(row).collect()
}

impl Specimen {
    /// Generates a file. `pi` has the whole part and the digits after it, in radix 10 and 16. `words` are more lines
    /// of prose.
    pub fn new(random: &mut Rng, pi: [&str; 2], words: &[&str]) -> Self {
        let mut specimen = Self { text: String::new(), is_right: true, lengths: Vec::new() };
        let count = pick(random, &[1, 1, 2, 3]);
        let faulty = random.usize(..2 * count);
        for number in 0..count {
            specimen.add_prose(random, words, number > 0);
            let radix = pick(random, &[10, 10, 10, 16]);
            let length = pick(random, &[30, 60, 60, 200, 200, 1000, pi[0].len() / 2]);
            let pi = pi[usize::from(radix == 16)];
            let length = random.usize(2 * length / 3..=length);
            let mut digits = [&pi[..1], &pi[1..=length]].map(str::to_owned);
            if number == faulty {
                digits = with_fault(random, digits, radix);
                // A slip in the last digits may leave them right, or rounded.
                let all = digits.concat();
                specimen.is_right =
                    digits[0].len() == 1 && (pi.starts_with(&all) || is_rounding(&all, pi, radix));
            }
            specimen.lengths.push(digits[1].len() as u64);
            specimen.add_number(random, &digits);
        }
        specimen.add_prose(random, words, false);
        let zero = pick(random, &['0', '0', '0', '0', '0', '0', '０', '٠']);
        let in_script =
            |c: char| c.to_digit(10).and_then(|value| char::from_u32(u32::from(zero) + value)).unwrap_or(c);
        let text =
            specimen.text.replace('\n', pick(random, &["\n", "\r\n"])).chars().map(in_script).collect();
        Self { text, ..specimen }
    }

    /// Panics if a faulty file matches, or a right one is called wrong.
    pub fn assert_claims(&self, outcome: &Result<Report, Unreadable>) {
        if let Ok(report) = outcome {
            assert_eq!(
                report.verdict().is_match(),
                self.is_right,
                "{:?} for {:.2000}",
                report.verdict(),
                self.text
            );
        }
    }

    fn add_prose(&mut self, random: &mut Rng, words: &[&str], parts_numbers: bool) {
        for _ in 0..random.usize(..4) {
            let lines =
                pick(random, &[PROSE, PROSE, PROSE, FIGURES, if words.is_empty() { PROSE } else { words }]);
            self.text += &(pick(random, lines).replace('N', &random.u32(..3000).to_string()) + "\n");
        }
        self.text += if parts_numbers { pick(random, &["", "\n", "Reference:\n"]) } else { "" };
    }

    fn add_number(&mut self, random: &mut Rng, [whole, fraction]: &[String; 2]) {
        let group = pick(random, &[1, 2, 3, 4, 5, 5, 8, 10, 10, 50]);
        let separator = pick(random, SEPARATORS);
        self.text += &if random.u8(..3) == 0 {
            let [before, point, after] = pick(random, FRAMES);
            let fraction = rows(fraction, [group, fraction.len()], pick(random, &["", "", " "]), ("", ""));
            format!("{before}{whole}{point}{}{after}\n", fraction.trim_end())
        } else {
            // In a single row, a label could as well be a digit.
            let groups = random.usize(1..=10).min((fraction.len() - 1) / group);
            let label = if groups == 0 { LABELS[0] } else { pick(random, LABELS) };
            let rows = rows(fraction, [group, groups.max(1)], separator, label);
            format!("{}{whole}.{}{rows}", pick(random, &["", "pi = "]), pick(random, &["\n", "\n\n"]))
        };
    }
}

/// Changes, drops, adds or swaps a digit. The first and the last few are the likeliest to be misread.
fn with_fault(random: &mut Rng, digits: [String; 2], radix: u32) -> [String; 2] {
    let mut all = digits.concat().into_bytes();
    let mut whole = 1;
    let places =
        [random.usize(..4), random.usize(..15), all.len() - random.usize(1..12), random.usize(..all.len())];
    let at = pick(random, &places);
    let digit = random.digit(radix) as u8;
    match random.u8(..4) {
        0 => all[at] = digit,
        1 if at > 0 => drop(all.remove(at)),
        2 if at + 1 < all.len() => all.swap(at, at + 1),
        _ => {
            all.insert(at, digit);
            whole += usize::from(at == 0 && digit != b'0');
            all.drain(..usize::from(at == 0 && digit == b'0'));
        }
    }
    [&all[..whole], &all[whole..]].map(|part| String::from_utf8_lossy(part).into())
}

/// Whether `digits` are π, rounded to their length.
fn is_rounding(digits: &str, pi: &str, radix: u32) -> bool {
    let values = |text: &str| text.chars().filter_map(|digit| digit.to_digit(radix)).collect::<Vec<_>>();
    let mut known = values(&pi[..=digits.len()]);
    let mut carry = known.pop().unwrap_or(0) >= radix / 2;
    for digit in known.iter_mut().rev() {
        *digit = (*digit + u32::from(carry)) % radix;
        carry &= *digit == 0;
    }
    known == values(digits)
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}
