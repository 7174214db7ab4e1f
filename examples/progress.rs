//! Follows a long computation from another thread, and gives it up after a minute.
//!
//!     cargo run --release --no-default-features --example progress -- ramanujan 5000000

use std::error::Error;
use std::time::{Duration, Instant};
use std::{env, thread};

use piserve::arith::{Control, Radix};
use piserve::series::{self, Series};

const PATIENCE: Duration = Duration::from_secs(60);

fn main() -> Result<(), Box<dyn Error>> {
    let series: Series = env::args().nth(1).as_deref().unwrap_or("campbell").parse()?;
    let count = env::args().nth(2).map_or(Ok(2_000_000), |text| text.parse())?;

    let (control, began) = (Control::default(), Instant::now());
    let pi = thread::scope(|scope| {
        let work = scope.spawn(|| series::digits(series, count, Radix::Decimal, &control));
        while !work.is_finished() {
            eprintln!("{:3.0}% {}", 100.0 * control.fraction(), control.phase().unwrap_or_default());
            thread::sleep(Duration::from_millis(200));
            if began.elapsed() > PATIENCE {
                control.cancel();
            }
        }
        work.join().expect("the computation does not panic")
    })?;
    println!("{count} digits by the series {series} end in {}", &pi[pi.len().saturating_sub(10)..]);
    Ok(())
}
