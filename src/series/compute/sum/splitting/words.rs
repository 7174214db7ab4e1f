//! The arithmetic of a leaf, in which every multiplier fits in a word. A call to GMP for each would cost more than
//! the multiplication.

use rug::Integer;
use rug::integer::Order;

use crate::arith::enter_if_available;

/// A product of many words.
pub struct Product {
    limbs: Vec<u64>,
    /// The latest factors, which have not yet filled a word.
    pending: u64,
}

impl Product {
    pub fn new() -> Self {
        let mut limbs = Vec::with_capacity(32);
        limbs.push(1);
        Self { limbs, pending: 1 }
    }

    #[inline(always)]
    pub fn times(&mut self, factor: u64) {
        self.pending = self.pending.checked_mul(factor).unwrap_or_else(|| {
            self.flush();
            factor
        });
    }

    fn flush(&mut self) {
        let mut carry = 0;
        for limb in &mut self.limbs {
            (*limb, carry) = limb.carrying_mul(self.pending, carry);
        }
        self.limbs.push(carry);
        self.limbs.truncate(self.limbs.len() - usize::from(carry == 0));
    }

    pub fn finish(mut self) -> Integer {
        self.flush();
        Integer::from_digits(&self.limbs, Order::Lsf)
    }
}

/// The sum of a few terms as a fraction t/q with nothing cancelled, by Horner's rule from the last term.
pub struct PlainSum {
    /// The limbs of |t| and q, side by side.
    limbs: Vec<[u64; 2]>,
    is_negative: bool,
}

impl PlainSum {
    /// An empty sum, with room for `terms` terms.
    pub fn new(terms: usize) -> Self {
        let mut limbs = Vec::with_capacity(3 * terms + 4);
        limbs.push([0, 1]);
        Self { limbs, is_negative: false }
    }

    /// Replaces the sum s with `±(addend + s)·p/d`, where p and d are the products of the given words. The addend
    /// must be larger than |s|, and `2·addend·p` must fit in three words.
    pub fn prepend(&mut self, addend: u64, p: [u64; 2], d: [u64; 3], negates: bool) {
        self.limbs.extend([[0; 2]; 3]);
        // Subtracting |t| is adding its complement and one.
        let complement = if self.is_negative { u64::MAX } else { 0 };
        let mut t_carries = [complement & 1, 0, 0];
        let mut q_carries = [0; 3];
        let limbs = &mut self.limbs[..];
        enter_if_available(
            #[inline(always)]
            move || {
                for [t, q] in limbs {
                    (*t, t_carries[0]) = q.carrying_mul_add(addend, *t ^ complement, t_carries[0]);
                    for i in 0..2 {
                        (*t, t_carries[i + 1]) = t.carrying_mul(p[i], t_carries[i + 1]);
                    }
                    for i in 0..3 {
                        (*q, q_carries[i]) = q.carrying_mul(d[i], q_carries[i]);
                    }
                }
            },
        );
        while self.limbs.pop_if(|top| *top == [0; 2]).is_some() {}
        self.is_negative = negates;
    }

    pub fn numerator(self) -> Integer {
        let limbs: Vec<_> = self.limbs.iter().map(|[t, _]| *t).collect();
        let size = Integer::from_digits(&limbs, Order::Lsf);
        if self.is_negative { -size } else { size }
    }
}

#[cfg(test)]
mod tests {
    use rug::Rational;

    use super::*;

    #[test]
    fn both_match_gmp_with_the_largest_words_of_any_run() {
        let mut random = fastrand::Rng::with_seed(13260);
        for negates in [false, true] {
            let (mut sum, mut product) = (PlainSum::new(48), Product::new());
            let (mut expected_sum, mut expected_product) = (Rational::new(), Integer::from(1));
            let mut q = Integer::from(1);
            for _ in 0..48 {
                let mut word = |bits: u32| (u64::MAX >> (64 - bits)) - random.u64(..1000);
                let (addend, p, d) = (word(60), [word(64), word(32)], [word(62), word(31), word(54)]);
                sum.prepend(addend, p, d, negates);
                let ratio = Rational::from((Integer::from(p[0]) * p[1], Integer::from(d[0]) * d[1] * d[2]));
                expected_sum = (expected_sum + addend) * ratio * if negates { -1 } else { 1 };
                q = q * d[0] * d[1] * d[2];
                for factor in [p[0], p[1], d[1]] {
                    product.times(factor);
                    expected_product *= factor;
                }
            }
            assert_eq!(sum.numerator(), expected_sum * q);
            assert_eq!(product.finish(), expected_product);
        }
    }
}
