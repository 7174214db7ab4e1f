//! The Eisenstein series, η, j and g at one form's τ = (−B + √D)/(2A).
//!
//! All follow from Euler's function f = Π(1 − qⁿ), whose series is sparse. With θ = q·d/dq, Ramanujan's equations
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

/// j and g at the point of the reduced `form`. `pi_root_d` is π√|D|.
pub fn values(form: Form, pi_root_d: &Ball) -> Values {
    let minus_log_q = pi_root_d / form.a;
    let abs_q = (-minus_log_q.clone()).exp();
    let q = Complex::root_of_unity(-form.b, 2 * form.a, pi_root_d.precision()).scaled(&abs_q);
    let ([e2_star, e4, e6], f) = eisenstein_series(&q, abs_q.upper_bound(), minus_log_q);
    let eighth_power = f.square().square().square();
    let e4_over_delta = &e4 * &(&q * &(&eighth_power.square() * &eighth_power)).reciprocal();
    let g = (&e4_over_delta * &(&e6 * &e2_star)).times(form.size() as i64);
    Values { j: &e4_over_delta * &e4.square(), g }
}

/// Modular forms at one point.
pub struct ModularForms {
    pub e2_star: Complex,
    pub e4: Complex,
    pub e6: Complex,
    /// The fourth power of Dedekind's η.
    pub eta_fourth: Complex,
}

impl ModularForms {
    /// The values at the point of any `form`. The series converge quickly only at a reduced form, so they are summed
    /// there and carried back by the laws η⁴(τ + 1) = exp(2πi/6)·η⁴(τ) and η⁴(−1/τ) = −τ²η⁴(τ).
    pub fn new(mut form: Form, pi_root_d: &Ball) -> Self {
        let precision = pi_root_d.precision();
        let root_d = Ball::new(form.size(), precision).sqrt();
        let mut sixths = 0;
        let mut automorphy = Complex::real(Ball::new(1, precision));
        loop {
            sixths += form.centring_shift();
            form = form.translated(form.centring_shift());
            if form.a <= form.c {
                break;
            }
            sixths += 3;
            form = form.inverted();
            let point = Complex { re: Ball::new(-form.b, precision), im: root_d.clone() };
            automorphy = &automorphy * &point.scaled(&(Ball::new(1, precision) / (2 * form.a)));
        }
        let minus_log_q = pi_root_d / form.a;
        let size = (-(&minus_log_q / 6)).exp();
        let sixth_root =
            Complex::root_of_unity(2 * form.a * sixths - form.b, 12 * form.a, precision).scaled(&size);
        let ([e2_star, e4, e6], f) =
            eisenstein_series(&sixth_root.pow(6), size.upper_bound().pow(6), minus_log_q);
        let weight_two = automorphy.square();
        Self {
            e2_star: &e2_star * &weight_two,
            e4: &e4 * &weight_two.pow(2),
            e6: &e6 * &weight_two.pow(3),
            eta_fourth: &(&sixth_root * &f.pow(4)) * &weight_two,
        }
    }
}

/// E₂*, E₄ and E₆, and Euler's function f. `abs_q` is a bound on |q|, and `minus_log_q` is −log|q|.
fn eisenstein_series(q: &Complex, abs_q: Magnitude, minus_log_q: Ball) -> ([Complex; 3], Complex) {
    let [f, derivatives @ ..] = euler_function(q, abs_q, minus_log_q.precision());
    let inverse_f = f.reciprocal();
    let [first, second, third] = derivatives.map(|derivative| &derivative * &inverse_f);
    // These are θ² log f and θ³ log f.
    let log_second = second - &first.square();
    let log_third = third - &(&first * &(log_second.times(3) + &first.square()));

    let e2 = first.times(24) + &Complex::real(Ball::new(1, 64));
    let e4 = e2.square() - &log_second.times(288);
    let e6 = &e2 * &(e4.clone() - &log_second.times(144)) + &log_third.times(864);
    // E₂* = E₂ − 3/(π Im τ)
    ([e2 - &Complex::real(6 / minus_log_q), e4, e6], f)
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
