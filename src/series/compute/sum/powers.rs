//! Geometric sequences of long numbers, by baby steps and giant steps.

use crate::arith::{Ball, Cancelled, Multiplier, both, threads};

/// The number of baby steps for a sequence of `length` terms. Short sequences get fewer, because their numbers are
/// large and leave no memory for several cached transforms.
pub fn baby_steps(length: usize) -> usize {
    (length / 4).clamp(1, 4)
}

/// The baby steps z, z², … of a geometric sequence with ratio z. Each one's transform serves every giant step.
pub struct Powers {
    babies: Vec<Ball>,
}

impl Powers {
    pub fn new(z: &Ball, length: usize) -> Self {
        let mut babies = vec![z.clone()];
        for n in 2..=baby_steps(length) {
            babies.push(&babies[n / 2 - 1] * &babies[n.div_ceil(2) - 1]);
        }
        Self { babies }
    }

    /// `zⁿ`, for n ≥ 1.
    pub fn power(&self, n: usize) -> Ball {
        match self.babies.get(n - 1) {
            Some(power) => power.clone(),
            None if n.is_multiple_of(2) => self.power(n / 2).square(),
            None => self.power(n - 1) * &self.babies[0],
        }
    }

    /// Computes `first·zⁱ` for each of the two `firsts` and every i below `length`. It passes the pairs to `take` in
    /// order, a few at a time.
    pub fn sequences(
        &self,
        firsts: [Ball; 2],
        length: usize,
        mut take: impl FnMut(&[[Ball; 2]]) -> Result<(), Cancelled>,
    ) -> Result<(), Cancelled> {
        let babies = threads::map(&self.babies, |baby| Multiplier::new(baby, &firsts[0]));
        let after = |giant: &Ball, count: usize| -> Vec<Ball> {
            if let [baby] = &babies[..count] {
                return vec![baby.mul(giant)];
            }
            // Both factors are then already transformed, so each product needs only an inverse transform.
            let giant = Multiplier::new(giant, &self.babies[0]);
            threads::map(&babies[..count], |baby| baby.mul_by(&giant))
        };
        let mut latest = vec![firsts];
        for done in (1..length).step_by(babies.len()) {
            take(&latest)?;
            let [a, b] = latest.pop().expect("never empty");
            let count = babies.len().min(length - done);
            latest.clear();
            let (a, b) = both(a.precision(), move || after(&a, count), move || after(&b, count));
            latest.extend(a.into_iter().zip(b).map(<[Ball; 2]>::from));
        }
        take(&latest)
    }
}
