//! Builds each prime's table on first use, and grows it on demand.
//!
//! Block `j` of any layer is split by root `j`, so one table serves every length. It has one
//! entry for every two vectors.

use std::sync::{Arc, PoisonError};

use super::lanes::{CHUNK_BYTES, Lanes};
use super::primes::{PRIMES, Prime};
use super::table::{Table, Twiddle};
use crate::arith::cpu::threads;

const MIN_ROOTS: usize = 256;
/// Tables of up to this many roots are small enough to keep.
const KEPT_ROOTS: usize = 1 << 13;
/// The roots in one parallel task.
const ROOTS_PER_TASK: usize = 1 << 11;

/// The table of prime number `index`, for transforms of up to `vectors` vectors.
pub fn table<L: Lanes>(index: usize, vectors: usize) -> Arc<Table> {
    let slot = &L::cache()[index];
    let long_enough = |table: &Arc<Table>| 2 * table.roots.len() >= vectors;
    let cached = slot.read().unwrap_or_else(PoisonError::into_inner).clone();
    if let Some(table) = cached.clone().filter(long_enough) {
        return table;
    }
    // Built outside the lock, so that a short product never waits for a long table.
    let known = cached.as_ref().map_or(&[][..], |table| &table.roots);
    let table = Arc::new(Table::new::<L>(index, known, (vectors / 2).max(MIN_ROOTS)));
    let mut slot = slot.write().unwrap_or_else(PoisonError::into_inner);
    if !slot.as_ref().is_some_and(long_enough) {
        *slot = Some(Arc::clone(&table));
    }
    table
}

pub fn release<L: Lanes>() {
    for slot in L::cache() {
        slot.write().unwrap_or_else(PoisonError::into_inner).take_if(|table| table.roots.len() > KEPT_ROOTS);
    }
}

impl Table {
    /// Builds the table of prime number `index` with `length` roots, of which the first are copied from `known`.
    fn new<L: Lanes>(index: usize, known: &[Twiddle], length: usize) -> Self {
        let prime = PRIMES[index];
        let twiddle = |value| L::twiddle(value, prime);
        let negated = |value| prime.value - value;

        // Root j is a product with one factor for each set bit of j.
        let split = length.ilog2() / 2 + 1;
        let low = products(prime, 0..split);
        let high = products(prime, split..length.ilog2());
        let root = |j: usize| prime.mul(low[j % low.len()], high[j >> split]);
        let mut roots = vec![[0; 2]; length];
        threads::for_each(
            roots.chunks_mut(ROOTS_PER_TASK).zip((0..).step_by(ROOTS_PER_TASK)),
            |(part, first)| {
                for (out, j) in part.iter_mut().zip(first..) {
                    *out = known.get(j).copied().unwrap_or_else(|| twiddle(root(j)));
                }
            },
        );

        let weight = |digit: usize| PRIMES[..digit].iter().fold(1, |w, p| prime.mul(w, p.value));
        let unweight = prime.inverse(weight(index));
        let unscaled = prime.mul(unweight, prime.pow(2, L::PRODUCT_SHIFT));
        let halved = |value: &u64| Some(prime.mul(*value, prime.value.div_ceil(2)));
        Self {
            roots,
            first_inverses: [0, 1, 2, 3].map(|j| twiddle(negated(prime.inverse(root(j))))),
            chunk_weights: [1, 2].map(|chunk| twiddle(prime.pow(256, chunk * CHUNK_BYTES as u64))),
            earlier_digits: (0..index).map(|j| twiddle(negated(prime.mul(weight(j), unweight)))).collect(),
            own_digit: std::iter::successors(Some(unscaled), halved).take(32).map(twiddle).collect(),
        }
    }
}

/// The roots whose indices use only the bits in `bits`, in order.
fn products(prime: Prime, bits: std::ops::Range<u32>) -> Vec<u64> {
    let mut roots = vec![1];
    for bit in bits {
        let factor = prime.root_of_unity(bit + 2);
        let scaled: Vec<_> = roots.iter().map(|root| prime.mul(*root, factor)).collect();
        roots.extend(scaled);
    }
    roots
}
