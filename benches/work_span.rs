//! Prints the work and the span of one computation, in seconds. `make bench PARTS=scaling` builds and runs it.
//!
//! Its arguments are a series, the digits and the number of runs. Each run is a new process, so that it builds its
//! tables and touches its pages as a user's run would.

#[cfg(work_span)]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    use std::io::Write;
    use std::process::{Command, Stdio};

    use piserve::arith::{self, Strands};

    /// The run is planned as for a machine with this many cores.
    const THREADS: usize = 64;
    const ONE_RUN: &str = "strands";

    // SAFETY: no integer and no other thread exists yet.
    unsafe { arith::install_gmp_allocator() };
    let arguments: Vec<_> = std::env::args().collect();
    let [program, series, digits, runs, ..] = &arguments[..] else {
        return Err("usage: work_span SERIES DIGITS RUNS".into());
    };
    if runs == ONE_RUN {
        let strands = piserve::series::strands(series.parse()?, digits.parse()?, THREADS);
        return Ok(std::io::stdout().write_all(bytemuck::cast_slice(&strands.0))?);
    }
    let run = |_| {
        let child = Command::new(program).args([series, digits, ONE_RUN]).stderr(Stdio::inherit()).output();
        let output = child.expect("this program can start");
        assert!(output.status.success(), "a run failed");
        Strands(output.stdout.as_chunks().0.iter().map(|bytes| u64::from_ne_bytes(*bytes)).collect())
    };
    let strands =
        (0..runs.parse::<u32>()?).map(run).reduce(Strands::fastest).ok_or("RUNS must be 1 or more")?;
    let [work, span] = strands.work_and_span();
    println!("{} {}", work.as_secs_f64(), span.as_secs_f64());
    Ok(())
}

#[cfg(not(work_span))]
fn main() {
    eprintln!(
        "skipped: this benchmark needs RUSTFLAGS='--cfg work_span', which `make bench PARTS=scaling` sets"
    );
}
