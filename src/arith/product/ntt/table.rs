//! The constants that a transform needs for one prime.

use std::sync::{Arc, RwLock};

/// A constant factor with its precomputed quotient by the prime, in the unit's own encoding.
pub type Twiddle = [u64; 2];

pub struct Table {
    /// The roots of unity in bit-reversed order: `roots[2j]² = roots[j]` and `roots[2j + 1]² = −roots[j]`.
    pub roots: Vec<Twiddle>,
    /// `−1 / roots[j]` for `j < 4`. The later inverses are found in `roots`, in mirror order.
    pub first_inverses: [Twiddle; 4],
    /// The weights of a coefficient's second and third chunk.
    pub chunk_weights: [Twiddle; 2],
    /// Garner's factors of the mixed-radix digits before this prime's.
    pub earlier_digits: Vec<Twiddle>,
    /// Garner's factor of this prime's residue. Entry `i` also undoes the scaling by a transform of `2^i` vectors.
    pub own_digit: Vec<Twiddle>,
}

/// The longest table so far, for each prime.
pub type Cache = [RwLock<Option<Arc<Table>>>; 6];
