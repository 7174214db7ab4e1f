//! Digit extraction: hex digits of π at any position, without the earlier ones, from two BBP-type formulas.

use crate::arith::real::extraction::{Formula, Fraction};
use crate::arith::real::radix;
use crate::arith::{Control, Radix};
use crate::limit::at_most;
use crate::series::guard::with_growing_guard;
use crate::series::{Bound, Disagreement, ErrorKind};

/// The last position that extraction can start at. The denominators grow with the position, and arithmetic modulo
/// them must stay exact in doubles.
pub const MAX_POSITION: u64 = 1_000_000_000_000;

/// The most digits in one extraction. This many take a few times as long as a single digit.
pub const MAX_EXTRACTED: u64 = 1000;

/// The guard bits of the first attempt, between the last digit and the error.
const GUARD_BITS: usize = 20;

const fn fraction(weight: i64, slope: u64, offset: u64) -> Fraction {
    Fraction { weight, slope, offset }
}

/// Bellard's formula for π.
pub const BELLARD: Formula<7> = Formula {
    shift: 6,
    step: 10,
    alternates: true,
    fractions: [
        fraction(-32, 4, 1),
        fraction(-1, 4, 3),
        fraction(256, 10, 1),
        fraction(-64, 10, 3),
        fraction(-4, 10, 5),
        fraction(-4, 10, 7),
        fraction(1, 10, 9),
    ],
};

/// Huvent's formula for π. Its denominators have the form 24k + o, and are reduced here so that they are odd.
const HUVENT: Formula<8> = Formula {
    shift: 8,
    step: 12,
    alternates: false,
    fractions: [
        fraction(512, 8, 1),
        fraction(256, 6, 1),
        fraction(128, 12, 3),
        fraction(-8, 6, 3),
        fraction(-16, 12, 7),
        fraction(-8, 8, 5),
        fraction(1, 6, 5),
        fraction(-1, 12, 11),
    ],
};

/// `count` hex digits from position `start` on, where position 0 is the 3. They come from Bellard's formula, and if
/// `witness` is set, Huvent's must give the same.
pub fn extract_hex(start: u64, count: usize, witness: bool, control: &Control) -> Result<Vec<u8>, ErrorKind> {
    at_most("start", start, MAX_POSITION, Bound::Extraction)?;
    confirmed(&BELLARD, witness.then_some(&HUVENT), start, count, control)
}

fn confirmed<const M: usize, const N: usize>(
    source: &Formula<M>,
    witness: Option<&Formula<N>>,
    start: u64,
    count: usize,
    control: &Control,
) -> Result<Vec<u8>, ErrorKind> {
    let source_share = if witness.is_some() { 0.5 } else { 1.0 };
    control.begin("extraction", 0.0..source_share)?;
    let (digits, _) = extract(source, start, count, GUARD_BITS, control)?;
    if let Some(witness) = witness {
        control.begin("witness", source_share..1.0)?;
        if extract(witness, start, count, GUARD_BITS, control)?.0 != digits {
            return Err(Disagreement::Extraction { position: start }.into());
        }
    }
    Ok(digits)
}

/// Extracts digits with one formula, starting with `guard` guard bits. Also returns the guard that made every digit
/// certain.
fn extract<const N: usize>(
    formula: &Formula<N>,
    start: u64,
    count: usize,
    guard: usize,
    control: &Control,
) -> Result<(Vec<u8>, usize), ErrorKind> {
    let end = 4 * (start + count as u64);
    with_growing_guard(guard, |guard| {
        let spare = formula.error(end).bits() as usize + guard;
        let bits = formula.bits_before(end + spare as u64 - 4, 4 * count + spare, control)?;
        Ok(radix::digits(&bits, Radix::Hex, count, control)?.map(|digits| digits[1..].to_vec()))
    })
}

#[cfg(test)]
mod tests {
    use rug::Float;
    use rug::float::Constant;

    use super::*;
    use crate::arith::Magnitude;

    fn mpfr_hex(digits: u32) -> Vec<u8> {
        let scaled = Float::with_val(4 * digits + 200, Constant::Pi) << (4 * digits);
        scaled.floor().to_integer().unwrap().to_string_radix(16).into_bytes()
    }

    #[test]
    fn both_formulas_match_mpfr_within_their_bounds() {
        let pi = Float::with_val(400_100, Constant::Pi);
        let control = Control::default();
        for point in (100..130u32).chain(290..340).chain([1000, 164_135, 164_136, 400_000]) {
            let expected = (pi.clone() << point).to_integer().unwrap();
            let point = point.into();
            for found in [BELLARD.bits_before(point, 120, &control), HUVENT.bits_before(point, 120, &control)]
            {
                let found = found.unwrap();
                assert!(Magnitude::below(&(found.value - &expected).keep_signed_bits(120)) < found.error);
            }
        }
    }

    #[test]
    fn ranges_match_mpfr() {
        let truth = mpfr_hex(50_100);
        for (start, count) in [(0, 0), (0, 1), (0, 32), (1, 14), (77, 1000), (49_999, 32)] {
            let found = extract_hex(start as u64, count, true, &Control::default()).unwrap();
            assert_eq!(found, truth[start..][..count]);
        }
    }

    #[test]
    fn a_narrow_guard_is_widened_before_a_run_of_zeros_or_fs() {
        let truth = mpfr_hex(30_000);
        for run in [b"0000", b"ffff"] {
            let start = truth.windows(4).position(|digits| digits == run).unwrap() - 8;
            let (found, guard) = extract(&BELLARD, start as u64, 8, 1, &Control::default()).unwrap();
            assert!(guard > 1 && found == truth[start..][..8]);
        }
    }

    #[test]
    fn a_second_formula_that_differs_gives_no_digits() {
        let wrong = Formula { alternates: true, ..HUVENT };
        let result = confirmed(&BELLARD, Some(&wrong), 1000, 8, &Control::default());
        assert!(matches!(result, Err(ErrorKind::Disagreement(_))));
    }
}
