//! An exact run of terms, and how two are joined.

use rug::Integer;

use crate::arith::{Factor, Shifted, bit_length, mul, sum};

/// A run of terms is `T/Q`, and `P/Q` leads on to the next. The last run needs no P.
pub struct Run {
    pub p: Option<Integer>,
    /// Q is `q·2^twos`.
    pub q: Integer,
    pub twos: usize,
    pub t: Integer,
}

impl Run {
    pub fn followed_by(self, right: Self) -> Self {
        let left_p = self.p.expect("only the last run lacks it");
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
