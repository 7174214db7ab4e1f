//! Scientific notation, and comparisons with powers of ten.

use std::f64::consts::{LOG2_10, LOG10_2};

use rug::Integer;

use super::Ball;

impl Ball {
    /// The value to `digits` significant digits, right to one unit in the last place.
    /// `None` means that the ball is too wide to promise that.
    pub fn to_scientific(&self, digits: usize) -> Option<String> {
        let bits = (digits as f64 * LOG2_10) as usize + 16;
        if self.accuracy() < bits as i64 {
            return None;
        }
        let value = self.with_precision(bits + 128);
        // The search for the decimal exponent starts from an underestimate, so it only has to go up.
        let lowest = (self.log2() * LOG10_2 - 0.01).floor() as i64;
        (lowest..).find_map(|power| {
            let shift = digits as i64 - 1 - power;
            let scale = Self::new(10, value.precision).pow(shift.unsigned_abs());
            let scaled = if shift < 0 { &value / scale } else { &value * scale };
            let nearest: Integer = (scaled.to_fixed(8).0.abs() + 128) >> 8;
            let text = nearest.to_string();
            (text.len() == digits).then(|| {
                let sign = if self.mid.is_negative() { "-" } else { "" };
                let point = if digits > 1 { "." } else { "" };
                format!("{sign}{}{point}{}e{power}", &text[..1], &text[1..])
            })
        })
    }

    /// Whether `|self| < 10^power`, or `None` where the ball is too wide to tell.
    pub fn is_below_power_of_ten(&self, power: i64) -> Option<bool> {
        let compare = |bits| {
            let value = self.with_precision(bits);
            let scale = Self::new(10, bits).pow(power.unsigned_abs());
            let ratio = if power < 0 { value * scale } else { value / scale };
            let excess = ratio.square() - 1;
            (excess.accuracy() >= 1).then(|| excess.mid.is_negative())
        };
        // Nearly always the first few bits decide.
        compare(128).or_else(|| compare(self.precision))
    }

    /// `⌊−log₁₀|self|⌋` for a value that is no power of ten, or `None` where the ball is too wide to tell.
    pub fn leading_zeros(&self) -> Option<i64> {
        let nearest = (-self.log2() * LOG10_2).round() as i64;
        let below = self.is_below_power_of_ten(-nearest).filter(|_| self.accuracy() >= 4)?;
        Some(if below { nearest } else { nearest - 1 })
    }
}
