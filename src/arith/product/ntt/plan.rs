//! The choice of transform length and number of primes.
//!
//! Each further prime lets a coefficient carry 24 more bits. That gives three or four sizes
//! between one power of two and the next, so no product pays for twice its length.

/// The shortest transform has one radix-8 pass, which leaves pairs of the widest vectors.
const MIN_LENGTH: usize = 128;
/// Below this length, waking another thread costs more than it saves.
const MIN_PARALLEL_LENGTH: usize = 1 << 12;

/// The shape of a transform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    pub primes: usize,
    /// The number of coefficients, a power of two.
    pub length: usize,
}

impl Plan {
    /// The cheapest plan that spans `span` bits, where one operand has at most `shorter` bits.
    pub fn new(span: usize, shorter: usize) -> Self {
        (3..=6)
            .map(|primes| {
                let coefficients = span.div_ceil(8 * coefficient_bytes(primes));
                Self { primes, length: coefficients.next_power_of_two().max(MIN_LENGTH) }
            })
            .filter(|plan| plan.is_exact_for(shorter))
            .min_by_key(|plan| plan.length * plan.primes * (plan.length.ilog2() as usize + 2 * plan.primes))
            .expect("six primes serve operands of up to 36 billion bits")
    }

    /// Whether the product is exact when the shorter operand has `shorter` bits.
    pub fn is_exact_for(self, shorter: usize) -> bool {
        shorter.div_ceil(self.coefficient_bits()) <= Self::max_terms(self.primes)
    }

    /// How many products of two coefficients may be summed without reaching the primes' product.
    pub fn max_terms(primes: usize) -> usize {
        255 << (50 * primes - 16 * coefficient_bytes(primes) - 8)
    }

    pub fn is_parallel(self) -> bool {
        self.length >= MIN_PARALLEL_LENGTH
    }

    pub fn coefficient_bits(self) -> usize {
        8 * coefficient_bytes(self.primes)
    }

    /// The number of bits after which the product wraps round.
    pub fn span(self) -> usize {
        self.length * self.coefficient_bits()
    }
}

pub const fn coefficient_bytes(primes: usize) -> usize {
    3 * primes - 1
}

#[cfg(test)]
mod tests {
    use rug::Integer;

    use super::super::primes::PRIMES;
    use super::*;

    #[test]
    fn the_largest_coefficient_is_below_the_product_of_the_primes() {
        for primes in 3..=6 {
            let modulus: Integer = PRIMES[..primes].iter().map(|p| Integer::from(p.value)).product();
            assert!(Integer::from(Plan::max_terms(primes)) << (16 * coefficient_bytes(primes)) < modulus);
        }
    }

    #[test]
    fn there_is_no_cliff_above_a_power_of_two() {
        let words = |span: usize| {
            let plan = Plan::new(span, span / 2);
            plan.length * plan.primes
        };
        for log in 14..32 {
            assert!(3 * words((1 << log) + 1) <= 4 * words(1 << log), "2^{log} bits");
        }
    }
}
