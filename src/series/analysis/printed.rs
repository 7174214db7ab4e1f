//! A number as a paper prints it: a decimal, or an expression in integers.

use std::f64::consts::LOG2_10;

use crate::arith::Ball;
use crate::series::formula::{Expr, FormulaError, Operator, Scope};

/// The significant digits to which an expression is compared.
const EXACT_DIGITS: usize = 200;
/// The precisions at which an expression is tried. The later ones make up for cancellation.
const PRECISIONS: [usize; 3] = [1 << 10, 1 << 12, 1 << 14];

#[derive(Debug)]
pub struct Printed {
    /// The ball holds every number that agrees with the text to `digits` significant digits.
    pub range: Ball,
    pub digits: usize,
}

impl Printed {
    pub fn new(text: &str) -> Result<Self, FormulaError> {
        if let Some(decimal) = Self::decimal(&text.trim().replace('−', "-")) {
            return decimal;
        }
        let formula = text.parse()?;
        let bits = bits_for(EXACT_DIGITS);
        for precision in PRECISIONS {
            match Scope::new(precision).evaluate(&formula) {
                Ok(value) if value.accuracy() > bits as i64 + 64 => {
                    let tolerance = value.upper_bound().scaled(-(bits as i64));
                    let range = value.with_precision(bits + 128).widened(tolerance);
                    return Ok(Self { range, digits: EXACT_DIGITS });
                }
                Ok(_) | Err(FormulaError::NearZero) => {}
                Err(error) => return Err(error),
            }
        }
        Err(FormulaError::NearZero)
    }

    /// Reads `text` if it is a decimal such as `-1.5e-3`, which may be rounded or truncated. A plain integer is not.
    fn decimal(text: &str) -> Option<Result<Self, FormulaError>> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        // PARI/GP prints a space before the exponent.
        let mantissa = mantissa.trim_end();
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned = |text: &str| text.strip_prefix(['-', '+']).unwrap_or(text).to_owned();
        let digits = unsigned(whole) + fraction;
        if !is_digits(&digits) || !is_digits(&unsigned(exponent)) || (mantissa == text && fraction.is_empty())
        {
            return None;
        }
        let significant = digits.trim_start_matches('0').len();
        let value = || {
            let power = format!("{exponent} - {}", fraction.len()).parse()?;
            let scope = Scope::new(bits_for(significant) + 128);
            let count = scope.evaluate(&format!("{whole}{fraction}").parse()?)?;
            let unit = scope.evaluate(&Expr::binary(Operator::Power, Expr::integer(10), power))?;
            let range = (count * &unit).widened(unit.upper_bound());
            if significant == 0 {
                Err(FormulaError::NearZero)
            } else {
                Ok(Self { range, digits: significant })
            }
        };
        Some(value())
    }

    /// A precision at which a series' constants can be compared with this number.
    pub fn precision(&self) -> usize {
        bits_for(self.digits) + 256
    }
}

fn bits_for(digits: usize) -> usize {
    (digits as f64 * LOG2_10).ceil() as usize
}
