//! Lists every series up to r = 200 whose z is rational, and checks each against the digits of another.

use piserve::arith::{Control, Radix};
use piserve::series::{self, Branch, Error, Level, Series};

const DIGITS: u64 = 500;

fn main() -> Result<(), Error> {
    let control = Control::default();
    let pi = series::digits("campbell".parse()?, DIGITS, Radix::Decimal, &control)?;
    for level in [Level::One, Level::Two, Level::Three, Level::Four] {
        for branch in [Branch::Negative, Branch::Positive] {
            // The first few values of r diverge, and are refused.
            for candidate in (1..=200).flat_map(|r| Series::new(level, branch, r)) {
                let Some(exact) = series::constants(candidate, 10, &control)?.rational else { continue };
                assert_eq!(series::digits(candidate, DIGITS, Radix::Decimal, &control)?, pi);
                let (level, r) = (level.number(), candidate.r());
                println!("level {level}, r = {r:3}: z = {}, a/b = {}", exact.z, exact.a_over_b);
            }
        }
    }
    Ok(())
}
