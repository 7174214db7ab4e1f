//! Rates a candidate by its surroundings, when its digits are too few or too wrong to identify it as π.

use super::super::cells::{Cell, Line, field_name, has_words, is_letter, is_plain, shape};
use super::super::encoding::PI;
use super::super::layout::LONG_RUN;
use super::Cursor;

/// How likely a candidate is to be meant as π. If none is `LikePi`, the one with the greatest product of this value
/// and its length is compared.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likelihood {
    None = 0,
    LongOrAlone = 1,
    Named = 2,
    DecimalFraction = 8,
    NearlyLikePi = 16,
    LikePi,
}

impl Cursor<'_> {
    /// Rates a candidate that starts at cell `at` of `line` and has at least `count` digits.
    pub(super) fn likelihood(&self, line: &Line, at: usize, count: usize, is_pointed: bool) -> Likelihood {
        let before = self.line();
        let first = line.cells[at];
        let later = line.cells[at + 1..].iter().enumerate();
        let joined = later.take_while(|(at, cell)| is_plain(cell.gap) || (*at == 0 && is_pointed));
        let run = &line.cells[at..=at + joined.count()];
        let is_followed = run[run.len() - 1].opens_phrase();
        let is_alone = !has_words(before) && !is_followed && (count >= 3 || !has_words(line.closing));
        // `%1 = 3.1` is a result, and `version = 3.1` is not.
        let follows_mark = before.trim_ascii_end().last().is_some_and(|byte| b"=~:>]('\"".contains(byte));
        let is_result = follows_mark && !is_followed && (count >= 3 || !has_words(before));
        let has_comma =
            first.digits.len() == 1 && run.get(1).is_some_and(|it| it.gap == b"," && it.digits.len() > 3);
        let names_pi = || before.to_ascii_lowercase().split(|byte| !is_letter(*byte)).any(is_pi);
        let is_long = run.iter().map(|cell| cell.digits.len()).sum::<usize>() >= LONG_RUN
            || (count >= LONG_RUN && is_digit_group(first));
        let is_everything = || !has_words(self.text) && at == 0;
        let is_fraction = is_pointed || has_comma;
        match count {
            2.. if is_fraction && (is_alone || is_result || names_pi()) => Likelihood::DecimalFraction,
            _ if is_pi(&field_name(before)) || self.is_value() => Likelihood::Named,
            _ if is_long || (is_alone && (count >= 3 || is_everything())) => Likelihood::LongOrAlone,
            _ => Likelihood::None,
        }
    }
}

/// Whether `first` looks like one of a series of digit groups, rather than a label or a heading's number.
pub fn is_digit_group(first: Cell) -> bool {
    let mut later = first.rest;
    let second = later.next();
    let third = later.next();
    let slack = |next: Cell| usize::from(next.digits.len() > 2 && !next.gap.contains(&b'\n'));
    let is_alike = |next: Cell| next.digits.len().abs_diff(first.digits.len()) <= slack(next);
    let recurs = |gap| third.is_some_and(|third| shape(0, third.gap) == shape(0, gap));
    first.digits.len() >= 8 || second.is_some_and(|it| is_alike(it) && (is_plain(it.gap) || recurs(it.gap)))
}

pub fn is_pi(word: &[u8]) -> bool {
    matches!(word, b"pi" | [PI])
}
