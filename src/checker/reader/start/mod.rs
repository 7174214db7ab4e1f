//! Decides whether a number starts at a cursor, by reading its first digits under each plausible guess.

mod cursor;
mod guess;
mod likelihood;

pub use self::cursor::Cursor;
use self::guess::Guess;
pub use self::likelihood::Likelihood;
use self::likelihood::{is_digit_group, is_pi};
use super::Cause;
use super::cells::{Cell, Cells, field_name, has_words, is_plain, last_line};
use super::known::{self, CERTAIN_BITS, FAULT_BITS, LIKELY_BITS, agreement, digits_worth, whole_digits};
use super::layout::{Layout, Sample};

/// The limit on a start position that the file itself states. A larger one may be a timestamp, so π is not computed
/// that far just to try it.
pub const MAX_STATED_START: u64 = 1 << 24;

/// One way to read the text from a cursor on.
pub struct Reading {
    /// The layout's state at the start of the cursor's line.
    pub layout: Layout,
    /// How many characters of that line precede the cursor.
    pub behind: usize,
    /// How many characters lie between the cursor and the first digit.
    pub skipped: usize,
    pub likelihood: Likelihood,
    /// Whether the user or the file states the position of the first digit.
    pub is_stated: bool,
    /// Whether that position is known at all: from a statement, a point, or agreement with π.
    pub is_placed: bool,
    pub defect: Option<Cause>,
    /// The agreement with π in bits, adjusted to break ties. Infinity means that no other reading need be tried.
    score: f64,
}

/// The cell at the cursor turned out to be a row's label.
struct IsLabel;

impl Cursor<'_> {
    /// The best reading, or `None` if the cell at the cursor is a label or part of something else.
    pub fn read(&self) -> Option<Reading> {
        if self.is_inside_token() {
            return None;
        }
        let mut best = None::<Reading>;
        let mut is_label = false;
        for guess in self.guesses() {
            match self.evaluate(guess) {
                Ok(Some(reading)) if reading.score == f64::INFINITY => return Some(reading),
                Ok(Some(it)) => best = best.filter(|best| best.score + 0.01 >= it.score).or(Some(it)),
                Err(IsLabel) => {
                    let is_plausible = guess.needed_bits == 0.0 || guess.are_floats;
                    is_label |= !guess.has_point && (is_plausible || guess.record_end.is_some())
                }
                Ok(None) => {}
            }
        }
        best.filter(|_| !is_label)
    }

    fn evaluate(&self, guess: Guess) -> Result<Option<Reading>, IsLabel> {
        let Guess { radix, position, are_floats, .. } = guess;
        let whole = whole_digits(radix);
        let line_end = guess.record_end.unwrap_or(b'\n');
        let behind = last_line(&self.text[..self.first], line_end).len();
        let mut later = Cells { text: &self.text[self.first - behind..], at: 0, radix, are_floats, line_end };
        self.context.spend(500 + 4 * behind);
        let Some(line) = later.line() else { return Ok(None) };
        let at =
            line.cells.partition_point(|cell| cell.span().start < behind) + usize::from(guess.skips_zero);
        let Some(&first) = line.cells.get(at) else { return Ok(None) };

        let mut layout =
            Layout::new(later, position.saturating_add(if position > 0 { whole as u64 - 1 } else { 0 }));
        let is_wrong_whole = position == 0
            && !self.context.prefixes.of(radix).digits.starts_with(first.digits)
            && self.is_whole_part(first);
        (layout.has_point, layout.exponent) = (guess.has_point || is_wrong_whole, guess.exponent);
        let layout = layout.begin(self.context, &line, at, later).ok_or(IsLabel)?;
        let sample = layout.sample(self.context, later.text);
        let expected = self.context.expected(radix, layout.index);
        let fraction =
            sample.digits.get(first.digits.len()..).zip(expected.get(whole..)).filter(|_| layout.has_point);
        let fraction_bits =
            fraction.map_or(0.0, |(found, expected)| agreement(found, expected, radix) - FAULT_BITS);
        let count = sample.digits.len();
        let bits = agreement(&sample.digits, expected, radix).max(fraction_bits);
        let right = sample.digits.iter().zip(expected).take_while(|(found, known)| found == known).count();
        let belongs = is_digit_group(first)
            && (sample.has_one_lead || at + 1 < line.cells.len())
            && !first.opens_phrase();
        let is_heading = || {
            right < digits_worth(LIKELY_BITS, radix)
                && !belongs
                && self.starts_with_heading(first, &layout, &sample, bits)
        };
        // Hex needs a letter to be believed: `3.243` is a wrong decimal number.
        let hides_radix = radix == 16 && radix != self.usual_radix() && !has_words(&sample.digits);
        if count == 0 || bits < guess.needed_bits || hides_radix || is_heading() {
            return Ok(None);
        }

        let is_pointed = guess.has_point || guess.skips_zero || self.line().ends_with(b".");
        let is_stated = self.start() == Some(position) && !is_pointed;
        let is_long_whole = layout.has_point && first.digits.len() > whole;
        // Without a point, more digits are needed, or any table would have some.
        let slack = if is_pointed || (position == 0 && right == count) { 0.0 } else { FAULT_BITS };
        let may_be_typo = guess.has_point && count > digits_worth(LIKELY_BITS, radix);
        let is_typo = may_be_typo && known::is_within_one_edit(&sample.digits, expected);
        let likelihood = match bits {
            _ if bits >= LIKELY_BITS + slack || is_typo || (is_stated && self.is_value()) => {
                Likelihood::LikePi
            }
            _ if bits >= LIKELY_BITS - if is_pointed { FAULT_BITS } else { 0.0 } => Likelihood::NearlyLikePi,
            _ if is_long_whole => Likelihood::None,
            _ => self.likelihood(&line, at, count, is_pointed),
        };
        let is_certain = right >= digits_worth(CERTAIN_BITS, radix)
            || (right == count && is_pointed && bits >= LIKELY_BITS);
        // Among readings that agree equally well, prefer the simpler one, and then the one with a whole part.
        let score = bits - layout.bare_labels as f64 - f64::from(guess.record_end.is_some()) * FAULT_BITS
            + f64::from(position == 0) / 8.0;
        Ok(Some(Reading {
            layout,
            behind,
            skipped: first.span().start - behind,
            likelihood,
            is_stated,
            is_placed: is_pointed || is_stated || likelihood >= Likelihood::NearlyLikePi,
            defect: self.defect(first, &layout, position == 0 || is_pointed),
            score: if is_certain { f64::INFINITY } else { score },
        }))
    }

    /// Whether the sample agrees with π as well without its first cell or row, which is then likely a heading. A
    /// whole part is never left out.
    fn starts_with_heading(&self, first: Cell, layout: &Layout, sample: &Sample, bits: f64) -> bool {
        let radix = layout.radix;
        let width = first.digits.len();
        let prefix = &self.context.prefixes.of(radix).digits;
        let agrees = |rest, at| agreement(rest, &prefix[at..], radix) >= bits.max(LIKELY_BITS);
        let counts = [width, sample.first_row].into_iter().filter(|it| !layout.has_point || *it != width);
        let mut rests = counts.filter_map(|count| sample.digits.get(count..));
        rests.any(|rest| agrees(rest, 0) || agrees(rest, whole_digits(radix)))
    }

    /// Whether a first cell without a point is what precedes the fraction, as in `4,14159` or `"4", "14159"`.
    fn is_whole_part(&self, first: Cell) -> bool {
        let Some(second) = first.rest.clone().next().filter(|it| is_plain(it.gap)) else { return false };
        let line = self.line();
        let is_joined = second.gap.iter().any(|byte| b",\"'".contains(byte));
        let ends_a_figure = matches!(line, [.., b'0'..=b'9', b':' | b'-' | b'/']);
        let is_heading =
            second.gap.contains(&b'\n') && !line.trim_ascii().is_empty() && !is_pi(&field_name(line));
        let is_short = first.digits.len() <= whole_digits(first.rest.radix) + usize::from(is_joined);
        is_short && !ends_a_figure && (is_joined || !is_heading)
    }

    /// Why the number must be refused, if its first cell or the text just before it is ambiguous or cannot be π's.
    fn defect(&self, first: Cell, layout: &Layout, may_be_signed: bool) -> Option<Cause> {
        let has_whole = layout.has_point;
        let is_long = first.digits.len() > whole_digits(layout.radix);
        let is_apart = |gap: &[u8]| first.value(10) <= Some(1) || gap.contains(&b'\n');
        let next = first.rest.clone().next().filter(|next| next.gap.trim_ascii().is_empty());
        let may_be_label = next.is_some_and(|next| next.digits.len() > 1 && is_apart(next.gap));
        Some(match self.line().strip_suffix(b"0x").unwrap_or(self.line()) {
            _ if has_whole && is_long => Cause::LongWholePart,
            _ if has_whole && may_be_label => Cause::LabelOrWholePart,
            _ if layout.index > 0 && !may_be_signed && self.follows_row_zero() => Cause::RowZero,
            line @ ([.., b'=', b'.'] | [.., b'=', b' ', b'.']) if is_pi(&field_name(line)) => {
                Cause::NoWholePart
            }
            [.., b'0'..=b'9' | b'-', b'-'] => return None,
            [.., b'-'] | [.., b'-', b'.'] | [.., b'=', b' ', b'-', b' '] if may_be_signed => Cause::MinusSign,
            [.., b' ' | b'=' | b'"', b'?' | b'A'.., b'.'] | [b'?' | b'A'.., b'.'] if !has_whole => {
                Cause::LetterBeforePoint
            }
            _ => return None,
        })
    }
}
