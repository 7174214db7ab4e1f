//! The constants that a transform needs for one prime.

use std::sync::{Arc, RwLock};

/// A constant factor with its precomputed quotient by the prime, in the unit's own encoding.
pub type Twiddle = [u64; 2];

pub struct Table {
    /// `roots[2j]² = roots[j]` and `roots[2j + 1]² = −roots[j]`.
    pub roots: Vec<Twiddle>,
    /// `−1 / roots[j]` for the first four. Later ones are `roots` in mirror order.
    pub first_inverses: [Twiddle; 4],
    /// The weights of a coefficient's second and third chunk.
    pub chunk_weights: [Twiddle; 2],
    /// Garner's factors of the mixed-radix digits before this prime's.
    pub earlier_digits: Vec<Twiddle>,
    /// Garner's factor of this prime's residue, undoing a transform of `2^index` vectors too.
    pub own_digit: Vec<Twiddle>,
}

/// The longest table so far, for each prime.
pub type Cache = [RwLock<Option<Arc<Table>>>; 6];
