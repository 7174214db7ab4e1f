//! `piserve digits`

use std::path::PathBuf;
use std::process::ExitCode;

use super::Outcome;
use super::options::Computing;
use super::output::{self, Destination};
use crate::service::Base;
use crate::text::{parse_count, parse_word};

#[derive(clap::Args)]
pub struct Options {
    /// Digits after the point
    #[arg(value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    digits: u64,
    /// 10, 16 or 2
    #[arg(long, default_value = "10", value_parser = |text: &str| parse_word(text, &Base::NAMES))]
    radix: Base,
    /// Skip the check by a second formula. The error bound still holds
    #[arg(long)]
    no_witness: bool,
    /// Write to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    computing: Computing,
}

pub fn run(options: Options) -> Outcome {
    let Options { digits, radix: base, .. } = options;
    let path = options.output.filter(|path| path.as_os_str() != "-");
    let unwritable =
        |error| format!("cannot write {:?}: {error}", path.clone().unwrap_or("standard output".into()));
    let destination = path.as_deref().map(Destination::new).transpose().map_err(unwritable)?;

    let run = options.computing.run(base.stored_position(digits), base.radix(), !options.no_witness)?;
    let bits;
    let fraction = if base == Base::Binary {
        bits = Base::bits_of(&run.digits[1..]);
        &bits[..digits as usize]
    } else {
        &run.digits[1..]
    };
    let point: &[u8] = if digits > 0 { b"." } else { b"" };
    let text = [&base.whole_part(run.digits[0]), point, fraction, b"\n"];
    destination
        .map_or_else(|| output::print(&text), |destination| destination.save(&text))
        .map_err(unwritable)?;
    Ok(ExitCode::SUCCESS)
}
