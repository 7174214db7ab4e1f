//! `tfhe-transforms LIMBS` prints the seconds that tfhe-ntt's part of one product would take.
//!
//! That is nine transforms and three pointwise products, without tables, packing or carries.

use std::hint::black_box;
use std::time::Instant;

use tfhe_ntt::prime64::Plan;

const PRIMES: [u64; 3] = [0x3_fff3_0000_0001, 0x3_ffed_0000_0001, 0x3_ffeb_0000_0001];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let limbs: usize = std::env::args().nth(1).unwrap_or_default().parse()?;
    let length = (2 * limbs).next_power_of_two();
    let plans = PRIMES.map(|prime| Plan::try_new(length, prime).expect("a transform prime"));
    let mut left: Vec<u64> = (0..length as u64).collect();
    let mut right = left.clone();
    let once = |_| {
        let start = Instant::now();
        for plan in &plans {
            plan.fwd(&mut left);
            plan.fwd(&mut right);
            plan.mul_assign_normalize(&mut left, &right);
            plan.inv(black_box(&mut left));
        }
        start.elapsed().as_secs_f64()
    };
    println!("{}", (0..5).map(once).fold(f64::INFINITY, f64::min));
    Ok(())
}
