//! `piserve check`

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::Outcome;
use super::options::{Computing, parse_radix};
use super::output::print_line;
use crate::arith::Radix;
use crate::service::comparison::{Comparison, Difference, Verdict};
use crate::text::digit_file::{Point, Reader};
use crate::text::parse_count;

const PIECE_BYTES: u64 = 1 << 16;

#[derive(clap::Args)]
pub struct Options {
    /// The digits to check, or - for standard input
    file: PathBuf,
    /// The position of the first digit, if they do not start at the beginning
    #[arg(long, value_name = "N", value_parser = parse_count)]
    start: Option<u64>,
    /// 10 or 16
    #[arg(long, default_value = "10", value_parser = parse_radix)]
    radix: Radix,
    #[command(flatten)]
    computing: Computing,
}

pub fn run(options: Options) -> Outcome {
    let Options { file, start, radix, computing } = options;
    computing.series()?;
    let (found, point) = read(&file, Reader::new(radix.base(), start.unwrap_or(0)))
        .map_err(|error| format!("{file:?}: {error}"))?;
    // One digit more than theirs decides a rounding.
    let truth =
        computing.run(start.unwrap_or(0).max(1).saturating_add(found.len() as u64), radix, true)?.digits;

    let mut comparison = Comparison::new(radix, start, point, found[0], truth[0])?;
    let positions = comparison.needs(found.len()).unwrap_or_default();
    comparison.take(&found, &truth[positions.start as usize..positions.end as usize]);
    let Verdict { compared, rounded, first_difference } =
        comparison.finish(Some(truth[positions.end as usize]));

    print_line(&match first_difference {
        Some(Difference { position, expected, found }) => {
            format!(
                "first difference at position {position}: expected {expected}, found {found} ({compared} digits after the point)"
            )
        }
        None if rounded => {
            format!("match: all {compared} digits after the point are right, with the last one rounded up")
        }
        None => format!("match: all {compared} digits after the point are right"),
    })?;
    Ok(ExitCode::from(u8::from(first_difference.is_some())))
}

fn read(path: &Path, mut reader: Reader) -> Result<(Vec<u8>, Point), Box<dyn std::error::Error>> {
    let mut input: Box<dyn Read> =
        if path.as_os_str() == "-" { Box::new(std::io::stdin()) } else { Box::new(File::open(path)?) };
    let (mut digits, mut piece) = (Vec::new(), Vec::new());
    loop {
        piece.clear();
        let last = input.by_ref().take(PIECE_BYTES).read_to_end(&mut piece)? == 0;
        digits.extend(reader.read(&piece, last)?);
        if last {
            return Ok((digits, reader.point()));
        }
    }
}
