//! Decides exactly, with no numerical tolerance, whether a series' z is rational. `docs/error-analysis.md` has the
//! proof.

use rug::Rational;

use super::polynomials::Polynomials;
use super::surd::Surd;
use crate::arith::{Ball, Control};
use crate::series::constants::hauptmodul::Hauptmodul;
use crate::series::constants::number::Number;
use crate::series::identity::Series;
use crate::series::{Disagreement, ErrorKind};

/// The exact constants of a series whose z is rational.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RationalForm {
    /// The ratio z.
    pub z: Rational,
    /// The quotient a/b.
    pub a_over_b: Rational,
    /// The square of b, which is positive.
    pub b_squared: Rational,
}

impl RationalForm {
    /// Returns `None` if the series' z is irrational.
    pub(crate) fn new(series: Series, control: &Control) -> Result<Option<Self>, ErrorKind> {
        // If z is rational, j is rational at level 1, and lies in the quadratic field of u at the other levels.
        let hauptmodul = series.level().hauptmodul();
        if series.degree().is_none_or(|degree| degree > 1 + u64::from(hauptmodul.is_some())) {
            return Ok(None);
        }
        let polynomials = Polynomials::new(series, control)?;
        let found = match hauptmodul {
            Some(hauptmodul) => find_above_level_one(series, &hauptmodul, &polynomials, control)?,
            None => {
                let j = Surd::sqrt(Rational::ONE).constant(-polynomials.h[0].clone());
                let a_over_b = polynomials.t(&j).polynomial(&[1, -1]) / j.constant(6);
                Some((1728 / j.rational, a_over_b))
            }
        };
        let Some((z, a_over_b)) = found else { return Ok(None) };
        let b_squared = series.radicand() * (1 - z.clone());
        let a_over_b = a_over_b.to_rational().ok_or(Disagreement::NotRational(series))?;
        Ok(Some(Self { z, a_over_b, b_squared }))
    }
}

/// z and a/b for a series above level 1, if z is rational. K/z is then an integer, so there is at most one
/// candidate.
fn find_above_level_one(
    series: Series,
    hauptmodul: &Hauptmodul,
    polynomials: &Polynomials,
    control: &Control,
) -> Result<Option<(Rational, Surd)>, ErrorKind> {
    let rough = series.rough_u(hauptmodul, control)?;
    let scale = series.level().scale();
    let base = scale / Hauptmodul::z(&rough);
    assert!(base.holds_at_most_one_integer());
    Ok(base.integer().and_then(|base| confirmed((scale, base).into(), rough, hauptmodul, polynomials)))
}

/// Tests the candidate `z` exactly. Returns it with its a/b if it is the z of the u that the ball `rough` holds.
fn confirmed(
    z: Rational,
    rough: Ball,
    hauptmodul: &Hauptmodul,
    polynomials: &Polynomials,
) -> Option<(Rational, Surd)> {
    let root = Surd::sqrt(&(1 - z.clone()));
    let u = root.polynomial(&[1, -1]) / root.polynomial(&[1, 1]);
    let j = hauptmodul.j(&u);
    if j.polynomial(&polynomials.h).to_rational().is_none_or(|value| !value.is_zero()) {
        return None;
    }
    // The candidate's u and the series' u are both roots of H(j(u)). That function is monotonic between them, so
    // they are the same root.
    let between = rough.clone().widened((u.to_ball(rough.precision()) - rough).upper_bound());
    let slope =
        hauptmodul.j(&between).polynomial(&polynomials.derivative()) * hauptmodul.j_derivative(&between);
    assert!(slope.accuracy() >= 1);
    Some((z, hauptmodul.a_over_b(&u, &polynomials.t(&j))))
}

#[cfg(test)]
mod tests {
    use rug::Integer;

    use super::*;

    #[test]
    fn a_candidate_is_refused_however_near_it_is() {
        let (series, control): (Series, _) = ("ramanujan".parse().unwrap(), Control::default());
        let hauptmodul = series.level().hauptmodul().unwrap();
        let polynomials = Polynomials::new(series, &control).unwrap();
        let rough = series.rough_u(&hauptmodul, &control).unwrap();
        let is_confirmed = |z| confirmed(z, rough.clone(), &hauptmodul, &polynomials).is_some();
        let z = Rational::from((1, 99u32.pow(4)));
        assert!(is_confirmed(z.clone()));
        assert!(!is_confirmed(z + Rational::from((1, Integer::from(1) << 1000))));
    }
}
