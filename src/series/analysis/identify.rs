//! Finds the series that a paper prints as `Σ c(n) zⁿ (a + b n)`. The comparison is numerical, and so is no proof.

use std::f64::consts::LN_2;

use super::printed::Printed;
use super::{Precision, Real};
use crate::arith::{Ball, Control};
use crate::series::compute::sum::splitting::CHUDNOVSKY;
use crate::series::constants::coefficients::Coefficients;
use crate::series::{Branch, ErrorKind, Level, Series};

/// A z that fits more series than this at one level is too vague to be of use.
const MAX_NEIGHBOURS: usize = 8;
/// The most significant digits of a reply's numbers.
const MAX_SHOWN_DIGITS: usize = 50;
/// The fewest, so that a short decimal still gets a useful factor.
const MIN_SHOWN_DIGITS: usize = 8;
/// A precision that tells a series' z from its neighbours'.
const ROUGH_BITS: usize = 192;

/// The numbers of a printed series.
#[derive(Debug)]
pub struct Query {
    z: Printed,
    a_and_b: Option<[Printed; 2]>,
    level: Option<Level>,
}

/// A series that has the printed z.
pub struct Candidate {
    pub series: Series,
    pub comparison: Option<Comparison>,
}

/// How a series' a and b compare with the printed ones.
pub struct Comparison {
    /// The number that the printed sum must be multiplied by to give 1/π, if the printed b is right.
    pub factor: Real,
    /// The a that goes with the printed b, if the printed a does not.
    pub corrected_a: Option<Real>,
}

impl Query {
    pub fn new(z: &str, a_and_b: Option<[&str; 2]>, level: Option<Level>) -> Result<Self, ErrorKind> {
        let read =
            |parameter, text| Printed::new(text).map_err(|cause| ErrorKind::Formula { parameter, cause });
        let z = read("z", z)?;
        let a_and_b = a_and_b.map(|[a, b]| Ok::<_, ErrorKind>([read("a", a)?, read("b", b)?])).transpose()?;
        Ok(Self { z, a_and_b, level })
    }

    fn numbers(&self) -> impl Iterator<Item = &Printed> {
        [&self.z].into_iter().chain(self.a_and_b.iter().flatten())
    }

    /// The fewest significant digits to which one of the numbers is compared.
    pub fn digits_compared(&self) -> usize {
        self.numbers().map(|number| number.digits).fold(usize::MAX, usize::min)
    }

    /// Each series that has this z, with or without its level's factor K. Those whose a/b agrees come first.
    pub fn identify(&self, control: &Control) -> Result<Vec<Candidate>, ErrorKind> {
        let precision = self.numbers().map(Printed::precision).fold(0, usize::max);
        let levels = Level::NAMES.into_iter().map(|(_, level)| level);
        let mut found = Vec::new();
        for level in levels.filter(|level| self.level.is_none_or(|wanted| wanted == *level)) {
            for z in [self.z.range.clone(), &self.z.range * level.scale()] {
                for series in nearby(level, &z, control)? {
                    let constants = series.coefficients(precision, control)?;
                    if constants.z.overlaps(&z)
                        && found.iter().all(|it: &Candidate| it.series != series.by_name())
                    {
                        found.push(Candidate {
                            series: series.by_name(),
                            comparison: self.compare(&constants),
                        });
                    }
                }
            }
        }
        found.sort_by_key(|it| it.comparison.as_ref().is_some_and(|it| it.corrected_a.is_some()));
        Ok(found)
    }

    fn compare(&self, ours: &Coefficients) -> Option<Comparison> {
        let [a, b] = self.a_and_b.as_ref()?;
        let shown = Precision(b.digits.clamp(MIN_SHOWN_DIGITS, MAX_SHOWN_DIGITS));
        let real = |ball: Ball| Real::new(&ball, shown).expect("the constants have more digits than that");
        let factor = &ours.b / b.range.clone().midpoint();
        let agrees = (&a.range * &ours.b).overlaps(&(&b.range * &ours.a));
        Some(Comparison { corrected_a: (!agrees).then(|| real(&ours.a / &factor)), factor: real(factor) })
    }
}

/// The series of `level` whose z roughly overlaps the ball `z`.
fn nearby(level: Level, z: &Ball, control: &Control) -> Result<Vec<Series>, ErrorKind> {
    let middle = z.clone().midpoint();
    if middle.log2() > 1.0 {
        return Ok(Vec::new());
    }
    let branch = if middle.is_negative() { Branch::Negative } else { Branch::Positive };
    // K/|z| is near exp(πμ), and μ² is r/N or 4r/N. For the slowest series, this estimate of r is off by up to one.
    let pi = CHUDNOVSKY.pi(64, control)?.log2().exp2();
    let mu = ((level.scale() as f64).log2() - middle.log2()).max(0.0) * LN_2 / pi;
    let estimate =
        (mu * mu * f64::from(level.number()) / if branch == Branch::Positive { 4.0 } else { 1.0 }) as u64;
    let mut found = Vec::new();
    // |z| falls as r grows, so the matches are consecutive. Each side is followed for as long as it has them.
    let downwards = (0..=estimate).rev();
    let sides: [&mut dyn Iterator<Item = u64>; 2] = [&mut downwards.into_iter(), &mut (estimate + 1..)];
    for side in sides {
        for (distance, r) in side.enumerate() {
            let series = Series::numbered(level, branch, r).ok();
            let constants = series.map(|series| series.coefficients(ROUGH_BITS, control)).transpose()?;
            match series.filter(|_| constants.is_some_and(|constants| constants.z.overlaps(z))) {
                Some(_) if found.len() == MAX_NEIGHBOURS => return Err(ErrorKind::VagueRatio),
                Some(series) => found.push(series),
                None if distance >= 1 => break,
                None => {}
            }
        }
    }
    found.sort_by_key(|series| series.r());
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::series::testing::all_up_to;

    fn identify(z: &str, a_and_b: Option<[&str; 2]>) -> Result<Vec<Candidate>, ErrorKind> {
        Query::new(z, a_and_b, None)?.identify(&Control::default())
    }

    #[test]
    fn every_series_is_found_from_its_own_decimals() {
        let large =
            [10_007, 999_999_999_999].map(|r| Series::new(Level::Three, Branch::Positive, r).unwrap());
        for series in all_up_to(40).chain(large) {
            let constants = crate::series::constants(series, 20, &Control::default()).unwrap();
            let [z, a, b] = [constants.z, constants.a, constants.b].map(|real| real.to_string());
            let first = identify(&z, Some([&a, &b])).unwrap().into_iter().next().expect(&z);
            assert_eq!(first.series, series.by_name());
            let Comparison { factor, corrected_a } = first.comparison.unwrap();
            assert!((factor.to_f64() - 1.0).abs() < 1e-15 && corrected_a.is_none());
        }
    }

    #[test]
    fn a_decimal_is_compared_to_its_last_digit_and_an_expression_to_200() {
        // 1/396⁴ = 4.0664857...e-11
        for (z, count) in [
            ("4.0664857e-11", 1),
            ("4.0664858 E-11", 1),
            ("0.000000000040664", 1),
            ("40664857 E-18", 1),
            // To four digits, this is also the z of r = 44, which needs no factor 256.
            ("0.00000000004066", 2),
            ("4.0664859e-11", 0),
            // r = 116 on the negative branch has the opposite q, and so the opposite z to eight digits.
            ("-4.0664857e-11", 1),
            ("-1/396^4", 0),
            ("1/396^4 + 1/10^205", 0),
            ("1/396^4 + 1/10^215", 1),
            ("5", 0),
            ("1e9999999", 0),
            ("1e-9999999", 0),
        ] {
            let query = Query::new(z, None, Some(Level::Two)).unwrap();
            assert_eq!(query.identify(&Control::default()).unwrap().len(), count, "{z}");
        }
        // exp(π√58) is near 396⁴, so r = 58 at level 4 has this z to eight digits too.
        assert_eq!(identify("4.0664857e-11", None).unwrap().len(), 2);
        assert!(matches!(identify("1e-1000", None), Err(ErrorKind::VagueRatio)));
    }
}
