//! The modular route: the modulus at any r, from theta functions. It takes π as an input, so it cannot yield digits.

use crate::arith::{Ball, Cancelled, Control};
use crate::series::compute::sum::splitting::CHUDNOVSKY;
use crate::series::constants::modulus::Modulus;
use crate::series::constants::trace::Trace;
use crate::series::identity::point::Index;

pub fn modular(r: Index, precision: usize, trace: &mut Trace) -> Result<Modulus, Cancelled> {
    let pi = CHUDNOVSKY.pi(precision, trace.control)?;
    let root_r = r.to_ball(precision).sqrt();
    let q = (-(&pi * &root_r)).exp();
    trace.step("q", format!("exp(-Pi*sqrt({r}))"), || q.clone())?;

    // The two theta series are Σ q^(n²) and Σ q^(n(n + 1)). Adding n twice leads from (n − 1)n to n² to n(n + 1).
    let one = Ball::new(1, precision);
    let mut oblongs = one.clone();
    let mut squares = Ball::new(0, precision);
    let mut q_to_n = one.clone();
    let mut term = one;
    while term.upper_bound().bits() > -(precision as i64) {
        trace.control.check()?;
        q_to_n = q_to_n * &q;
        term = term * &q_to_n;
        squares = squares + &term;
        term = term * &q_to_n;
        oblongs = oblongs + &term;
    }
    // Since q < 1/2, the tail of each series is below the last term.
    let [oblongs, squares] = [oblongs, squares].map(|sum| sum.widened(term.upper_bound()));
    let k_squared = q * (oblongs / (squares * 2 + 1)).pow(4) * 16;
    let [k, first_name, second_name] = ["lambda_star", "K", "E"].map(|stem| r.name(stem));
    let formula = "4*sqrt(q)*(suminf(n = 0, q^(n^2 + n)) / (2*suminf(n = 0, q^(n^2)) - 1))^2";
    trace.step(&k, formula, || k_squared.sqrt())?;

    let [first, second] = elliptic_integrals(&k_squared, &pi, trace.control)?;
    trace.step(&first_name, format!("Pi / (2*agm(1, sqrt(1 - {k}^2)))"), || first.clone())?;
    trace.step(&second_name, format!("ellE({k})"), || second.clone())?;
    let sigma = pi / (first.square() * root_r * 4) - (second / first - 1);
    let modulus = Modulus { r, k_squared, sigma };
    let formula = format!("Pi / (4*{first_name}^2) - sqrt({r})*({second_name}/{first_name} - 1)");
    trace.step(r.name("alpha"), formula, || modulus.alpha())?;
    Ok(modulus)
}

/// The complete elliptic integrals K and E, by Gauss's arithmetic-geometric mean.
pub fn elliptic_integrals(k_squared: &Ball, pi: &Ball, control: &Control) -> Result<[Ball; 2], Cancelled> {
    let precision = pi.precision();
    let mut a = Ball::new(1, precision);
    let mut b = (1 - k_squared).sqrt();
    let mut deficit = k_squared.clone().scaled(-1);
    for n in 0.. {
        control.check()?;
        let c = (&a - &b).scaled(-1);
        let weighted = c.square().scaled(n);
        deficit = deficit + &weighted;
        if c.accuracy() < 1 || c.upper_bound().bits() < -(precision as i64) {
            // The mean lies between a and b, and the later terms sum to less than this one.
            a = a.widened(c.upper_bound().scaled(1));
            deficit = deficit.widened(weighted.upper_bound());
            break;
        }
        (a, b) = ((&a + &b).scaled(-1), (a * b).sqrt());
    }
    let first = (pi / a).scaled(-1);
    let second = &first * (1 - deficit);
    Ok([first, second])
}
