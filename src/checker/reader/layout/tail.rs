//! Reads what follows a row's digits. Any cell there that is not a label, a known ending or another figure may be
//! more of the number, which puts its end in doubt.

use std::ops::Range;

use super::super::Cause;
use super::super::cells::{self, Cell, Line, has_any, has_words, is_letter, is_plain, marks, omits, shape};
use super::super::encoding::{PLUS_MINUS, not_a_digit};
use super::super::known::Context;
use super::{Layout, MAX_LABELS, Taken, shape_of};

/// What may end a literal in source code, as in `3.14L`.
const SUFFIXES: &[u8] = b"dflmnqu";
const BOUNDS: [&[u8]; 3] = [b"+/-", b"+-", &[PLUS_MINUS]];
/// A cell with this many digits is too long to be a count or an exponent.
const LONG_COUNT: usize = 8;

#[derive(Clone, Copy, Default)]
pub struct Tail {
    /// The shape of the tail's gaps, or `None` while the row goes on.
    pub shape: Option<u64>,
    /// How many characters of the tail lie past the latest digit or label.
    pub length: usize,
    /// Whether the tail looks as if it could end the number.
    pub may_close: bool,
    /// Whether the tail certainly ends the number.
    pub is_final: bool,
    /// Why the number cannot be judged if it ends here.
    pub doubt: Option<Defect>,
}

/// A reason to refuse a number, with the offset of the character that causes it.
#[derive(Clone, Copy)]
pub enum Defect {
    Stray(usize),
    Exponent(usize),
    Break(usize),
    Zeros(usize),
}

impl Defect {
    pub fn explain(self, text: &[u8], radix: u32) -> (usize, Cause) {
        let (Self::Stray(offset) | Self::Exponent(offset) | Self::Break(offset) | Self::Zeros(offset)) = self;
        let stray = not_a_digit(text.get(offset).copied().unwrap_or_default(), radix);
        let cause = match self {
            Self::Stray(_) => Cause::NotADigit(stray),
            Self::Exponent(_) => Cause::Exponent(stray),
            Self::Zeros(_) => Cause::MissingZeros,
            Self::Break(_) => Cause::BreaksOff,
        };
        (offset, cause)
    }
}

impl Layout {
    /// Reads a row's tail. `cells` are those after the row's digits, which began after position `first`.
    pub(super) fn read_tail(
        &mut self,
        context: &Context,
        line: &Line,
        cells: &[Cell],
        first: i64,
        taken: &mut Taken,
    ) -> Tail {
        let mut others = cells;
        for (at, cell) in cells.iter().take(MAX_LABELS).enumerate() {
            let labels = taken.labels.len();
            self.take_label(MAX_LABELS + at, *cell, first, taken);
            let follows_fraction = self.has_point && matches!(cell.gap, b"," | b", ");
            let may_be_digits =
                follows_fraction || omits(cell.gap) || (has_words(cell.gap) && cell.digits.len() > 1);
            let may_be_group = self.has_point && self.width <= 5 && matches!(cell.gap, b"," | b", " | b";");
            let is_apart = !may_be_digits && has_any(cell.gap, b" (,[");
            let is_set_off = self.rows > 1 || (self.states_position(*cell) && !may_be_group) || is_apart;
            let is_term = self.rows == 1 && cell.gap.trim_ascii() == b"+";
            let is_float = cell.is_whole_part() || cell.is_listed_float();
            let is_figure = is_term || is_float || known_ending(*cell).is_some();
            if is_set_off && !is_figure && taken.labels.len() > labels && others.len() + at == cells.len() {
                others = &others[1..];
            } else {
                taken.labels.truncate(labels);
            }
        }
        let end = taken.end();
        let last = line.cells[line.cells.len() - 1];
        let cause = |cell: &Cell| marks(cell.gap).next().unwrap_or(cell.gap.len());
        let shape = Some(shape(shape_of(cells), line.closing));
        if let Some(cell) = others.first()
            && let Some((exponent, ending)) = known_ending(*cell)
        {
            taken.labels.push(ending);
            let is_wrong = exponent.is_some_and(|exponent| exponent != self.exponent);
            taken.stray = taken.stray.or(is_wrong.then(|| Defect::Exponent(end + cause(cell))));
            return Tail { shape, is_final: true, ..Tail::default() };
        }
        let stray = self.stray(line.closing, None, 0).filter(|_| cells.is_empty());
        taken.stray = taken.stray.or(stray.map(|offset| Defect::Stray(end + offset)));
        let is_doubtful = |cell: &&Cell| shape != self.tail.shape && !self.is_another_figure(context, **cell);
        let is_closing = |text: &[u8]| has_words(text) || omits(text) || has_any(text, b".;}");
        Tail {
            shape,
            length: last.span().end + line.closing.trim_ascii_end().len() - end,
            may_close: (!others.is_empty() || is_closing(line.closing)) && !self.is_at_point(),
            is_final: others.iter().any(|cell| self.is_new_start(context, *cell)),
            doubt: others.first().filter(is_doubtful).map(|cell| Defect::Break(cause(cell))),
        }
    }

    /// The offset in `gap` of a letter that touches the digits, or of a mark that stands in place of a digit.
    pub(super) fn stray(&self, gap: &[u8], next: Option<Cell>, width: usize) -> Option<usize> {
        let first = marks(gap).next()?;
        let count = marks(gap).take(3).count();
        let is_lone_letter = gap[0].is_ascii_alphabetic() && gap.get(1).is_none_or(|byte| !is_letter(*byte));
        let is_slip = count <= 2 && gap.trim_ascii().len() + 1 >= gap.len() && !gap.ends_with(b"0x");
        let fills_a_cell =
            |cell: Cell| cell.digits.len() + count >= width.clamp(4, 10) && !cell.opens_phrase();
        let interrupts = next
            .is_some_and(|cell| gap.iter().all(|byte| is_letter(*byte)) || (is_slip && fills_a_cell(cell)));
        let is_stray = interrupts || (is_lone_letter && !SUFFIXES.contains(&gap[0].to_ascii_lowercase()));
        (is_stray && next.and_then(known_ending).is_none()).then_some(first)
    }

    pub(super) fn exponent_on_own_line(&self, line: &Line) -> Option<(Range<usize>, Option<Defect>)> {
        let [cell] = line.cells[..] else { return None };
        let lead = cell.gap.trim_ascii_start();
        let is_alone = lead.starts_with(b"e") && line.closing.trim_ascii().is_empty() && !self.is_at_point();
        let (exponent, span) = known_ending(Some(cell).filter(|_| is_alone)?)?;
        let defect = Defect::Exponent(span.start - lead.len());
        Some((span, (exponent != Some(self.exponent)).then_some(defect)))
    }

    /// Whether a cell on the number's last line is a count, a field or a number of its own.
    fn is_another_figure(&self, context: &Context, cell: Cell) -> bool {
        let gap = cell.gap;
        let ends_a_word = gap.last().is_some_and(|byte| is_letter(*byte));
        let is_bracketed = matches!((gap, cell.after()), ([.., b'(' | b'['], [b')' | b']', ..]));
        let follows_close = has_any(gap, b";}") && !is_plain(gap) || gap.starts_with(b". ");
        let words = gap.split(|byte| *byte == b' ').filter(|word| has_words(word)).count();
        // Punctuation and then a word open a new clause, as in `, page 12`.
        let ends_in_word = gap.trim_ascii_end().last().is_some_and(|it| is_letter(*it) || b".#".contains(it));
        let is_clause = words > 0 && ends_in_word && !is_letter(gap.trim_ascii()[0]);
        let is_in_prose = if cell.opens_phrase() {
            gap.contains(&b' ') && (words > 0 || !omits(gap))
        } else {
            (words > 1 || is_clause) && (cell.digits.len() <= 4 || (is_clause && has_any(gap, b"([")))
        };
        let is_new_block = cells::ends_block(gap) && !self.separators.contains(&shape(0, gap));
        let is_set_off = ends_a_word || (is_bracketed && cell.digits.len() <= 3) || follows_close;
        let is_argument = cell.is_next_argument() || (self.has_point && cell.is_in_call());
        let is_apart = is_in_prose || is_argument || (is_set_off && marks(gap).next().is_some());
        (is_apart && cell.digits.len() < LONG_COUNT)
            || (is_new_block && cell.digits.len() <= 4)
            || cell.is_whole_part()
            || cell.is_listed_float()
            || !cells::field_name(gap).is_empty()
            || self.is_new_start(context, cell)
    }
}

/// Recognises an exponent, a type's size, a radix, a precision or an error bound after a number. Returns the
/// exponent, if it is one, and the offsets of its digits.
fn known_ending(cell: Cell) -> Option<(Option<i64>, Range<usize>)> {
    let value = Some(cell).filter(|cell| cell.digits.len() < LONG_COUNT)?.value(10)?;
    let is_sign = |sign: &[u8]| matches!(sign, b"" | b"+" | b"-");
    let signed = |sign: &[u8], value: i64| is_sign(sign).then_some(if sign == b"-" { -value } else { value });
    let exponent = match cell.gap.trim_ascii_start() {
        [b'e' | b'E' | b'p' | b'P' | b'd' | b'D' | b'q' | b'Q', sign @ ..] | [b'*', b'^', sign @ ..] => {
            Some(signed(sign, value)?)
        }
        b"*" | b"* " | b"x" | b"x " if value == 10 => {
            let power = cell.rest.clone().next()?;
            let exponent = signed(power.gap.strip_prefix(b"^")?, power.value(10)?)?;
            return Some((Some(exponent), cell.span().start..power.span().end));
        }
        b"_" if matches!(value, 4 | 8 | 10 | 16) => None,
        b"_{" if matches!(value, 2 | 10 | 16) => None,
        b"f" | b"_f" if matches!(value, 32 | 64 | 128) => None,
        b"`" | b"``" if value < 1000 || cell.after().starts_with(b".") => None,
        gap if BOUNDS.iter().any(|sign| gap.trim_ascii_end().ends_with(sign)) => None,
        _ => return None,
    };
    Some((exponent, cell.span()))
}
