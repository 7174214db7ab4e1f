//! One product on one thread, against GMP's. Prints `limbs our_seconds gmp_seconds` for each size.

use std::hint::black_box;
use std::time::Instant;

use rug::Integer;
use rug::integer::Order;

/// The sizes just past 2¹⁶ and 2²⁰ would show a cliff.
const LIMBS: [usize; 9] = [500, 5000, 50_000, 65_537, 200_000, 500_000, 1_048_577, 2_000_000, 5_000_000];
const ROUNDS: usize = 5;

fn timed(work: impl Fn() -> Integer) -> (f64, Integer) {
    let start = Instant::now();
    let product = black_box(work());
    (start.elapsed().as_secs_f64(), product)
}

fn median(mut seconds: [f64; ROUNDS]) -> f64 {
    seconds.sort_by(f64::total_cmp);
    seconds[ROUNDS / 2]
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let mut random = fastrand::Rng::with_seed(13260);
    for limbs in LIMBS {
        let mut operand =
            || Integer::from_digits(&(0..limbs).map(|_| random.u64(..)).collect::<Vec<_>>(), Order::Lsf);
        let (a, b) = (operand(), operand());
        let rounds = [(); ROUNDS].map(|()| {
            let (ours, product) = timed(|| piserve::arith::mul(&a, &b));
            let (gmp, expected) = timed(|| Integer::from(&a * &b));
            assert!(product == expected, "a wrong product at {limbs} limbs");
            (ours, gmp)
        });
        println!("{limbs} {} {}", median(rounds.map(|round| round.0)), median(rounds.map(|round| round.1)));
    }
}
