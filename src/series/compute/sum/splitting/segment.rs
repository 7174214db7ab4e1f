//! The exact result of binary splitting for a range of terms.

use rug::Integer;

use crate::arith::{Factor, Shifted, bit_length, mul, sum};

/// The integers P, Q and T of a range of terms. The range sums to `T/Q`, and `P/Q` is the factor that scales all
/// later terms. The last segment of a series needs no P.
pub struct Segment {
    pub p: Option<Integer>,
    /// The part of Q that is multiplied out. The whole of Q is `q·2^twos`.
    pub q: Integer,
    pub twos: usize,
    pub t: Integer,
}

impl Segment {
    /// Joins this segment to the next: P = P₁P₂, Q = Q₁Q₂ and T = T₁Q₂ + P₁T₂.
    pub fn merge(self, right: Self) -> Self {
        let left_p = self.p.expect("only the last segment lacks it");
        let (q, t) = {
            let right_q = Factor::for_products(&right.q, bit_length(&self.t));
            (right_q.mul(&self.q), right_q.mul(&self.t))
        };
        drop((self.q, self.t, right.q));
        let later = mul(&left_p, &right.t);
        let t = sum(Shifted(&t, right.twos as i64), Shifted(&later, 0), false);
        drop((later, right.t));
        Self { p: right.p.map(|p| mul(&left_p, &p)), q, t, twos: self.twos + right.twos }
    }
}
