//! The values of j and g at one form's τ = (−B + √D)/(2A).
//!
//! Both follow from Euler's function f = Π(1 − qⁿ), whose series is sparse. With θ = q·d/dq, Ramanujan's equations
//! give E₂ = 1 + 24·θ log f, E₄ = E₂² − 12·θE₂ and E₆ = E₂E₄ − 3·θE₄. Also Δ = q·f²⁴.

use super::complex::Complex;
use super::forms::Form;
use crate::arith::{Ball, Magnitude};

pub struct Values {
    /// j = E₄³/Δ.
    pub j: Complex,
    /// g = |D|·E₄E₆E₂*/Δ, which equals |D|(j − 1728)t.
    pub g: Complex,
}

/// j and g at the point of `form`. `size` is |D|, and `pi_root_d` is π√|D|.
pub fn values(form: Form, size: u64, pi_root_d: &Ball) -> Values {
    let minus_log_q = pi_root_d / form.a as i64;
    let abs_q = (-minus_log_q.clone()).exp();
    let Complex { re: cosine, im: sine } = Complex::root_of_unity(form.b, 2 * form.a, pi_root_d.precision());
    let q = Complex { re: cosine * &abs_q, im: -(sine * &abs_q) };

    let [f, derivatives @ ..] = euler_function(&q, abs_q.upper_bound(), pi_root_d.precision());
    let inverse_f = f.reciprocal();
    let [first, second, third] = derivatives.map(|derivative| &derivative * &inverse_f);
    // These are θ² log f and θ³ log f.
    let log_second = second - &first.square();
    let log_third = third - &(&first * &(log_second.times(3) + &first.square()));

    let e2 = first.times(24) + &Complex::real(Ball::new(1, 64));
    let e4 = e2.square() - &log_second.times(288);
    let e6 = &e2 * &(e4.clone() - &log_second.times(144)) + &log_third.times(864);
    // E₂* = E₂ − 3/(π Im τ)
    let e2_star = e2 - &Complex::real(6 / minus_log_q);

    let eighth_power = f.square().square().square();
    let e4_over_delta = &e4 * &(&q * &(&eighth_power.square() * &eighth_power)).reciprocal();
    Values { j: &e4_over_delta * &e4.square(), g: (&e4_over_delta * &(&e6 * &e2_star)).times(size as i64) }
}

/// Euler's function f = Π(1 − qⁿ) at a real q.
pub fn euler_product(q: &Ball) -> Ball {
    let [f, ..] = euler_function(&Complex::real(q.clone()), q.upper_bound(), q.precision());
    f.re
}

/// f, θf, θ²f and θ³f, by Euler's pentagonal number theorem. `abs_q` is a bound on |q|.
fn euler_function(q: &Complex, abs_q: Magnitude, precision: usize) -> [Complex; 4] {
    assert!(abs_q < Magnitude::power_of_two(-4));
    let one = Complex::real(Ball::new(1, precision));
    let mut sums = [1, 0, 0, 0].map(|start| one.times(start));
    let mut exponent = 0;
    let mut power = one.clone();
    // The exponents are the generalised pentagonal numbers, which rise by 2k − 1 and by k in turn.
    let mut q_to_k = one;
    let mut odd_power = q.clone();
    let q_squared = q.square();
    for k in 1i64.. {
        q_to_k = &q_to_k * q;
        for (gap, factor) in [(2 * k - 1, &odd_power), (k, &q_to_k)] {
            (exponent, power) = (exponent + gap, &power * factor);
            let sign = if k % 2 == 1 { -1 } else { 1 };
            for (order, sum) in (0..).zip(&mut sums) {
                *sum = power.times(sign * exponent.pow(order)) + sum;
            }
        }
        // Since |q| < 1/16, each n³|q|ⁿ is under half the one before, so a tail is below twice its first term.
        let tail = abs_q.pow(exponent as u64 + 1) * Magnitude::new(2.0 * (exponent as f64 + 2.0).powi(3), 0);
        if tail.bits() < -(precision as i64) {
            return sums.map(|sum| sum.widened(tail));
        }
        odd_power = &odd_power * &q_squared;
    }
    unreachable!("the terms shrink")
}
