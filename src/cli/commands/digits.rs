//! `piserve digits`

use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;

use super::archive::options::Archives;
use super::archive::print::ArchivePrinter;
use crate::arith::Radix;
use crate::base::Base;
use crate::cli::options::Computing;
use crate::cli::output::{self, Destination};
use crate::cli::{Result, block_on};
use crate::limit::at_most;
use crate::series::compute::far_digits::{MAX_EXTRACTED, MAX_POSITION, extract_hex};
use crate::service::{self, Bound};
use crate::text::{parse_count, parse_word};

#[derive(clap::Args)]
pub struct Options {
    /// Digits after the point, or from --start on
    #[arg(value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    digits: u64,
    /// The first position, where 0 is the 3. In radix 16 and 2, up to 1,000 hex digits' worth are
    /// found without the earlier ones, as far as position 1e12
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    start: Option<u64>,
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
    #[command(flatten)]
    archives: Archives,
}

pub fn run(options: Options) -> Result<ExitCode> {
    let Options { digits, start, radix: base, .. } = options;
    base.check_start(start)?;
    options.computing.series()?;
    let path = options.output.clone().filter(|path| path.as_os_str() != "-");
    let unwritable = |error: io::Error| {
        format!("cannot write {:?}: {error}", path.clone().unwrap_or("standard output".into()))
    };
    let destination = path.as_deref().map(Destination::new).transpose().map_err(unwritable)?;

    let positions = start.unwrap_or(1)..start.unwrap_or(1).saturating_add(digits);
    let opening = |whole_digit: u8| {
        let mut opening = if start.is_none() { base.whole_part(whole_digit) } else { Vec::new() };
        opening.extend((start.is_none() && digits > 0).then_some(b'.'));
        opening
    };
    if options.archives.is_given() {
        return block_on(async {
            let printer = ArchivePrinter::new(&options.archives, base, positions).await?;
            let opening = opening(printer.whole_digit());
            printer.save(&opening, destination).await.map_err(|error| match error.downcast() {
                Ok(error) => unwritable(*error).into(),
                Err(error) => error,
            })?;
            Ok(ExitCode::SUCCESS)
        });
    }

    let wanted = base.stored_positions(&positions);
    let (first, found) = options.find(wanted.clone())?;
    let stored = &found[(wanted.start - first) as usize..];
    let bits = (base == Base::Binary).then(|| base.pick(stored, &positions));
    let opening = opening(found.first().copied().unwrap_or_default());
    let text = [&opening, bits.as_deref().unwrap_or(stored), b"\n"];
    destination
        .map_or_else(|| output::print(&text), |destination| destination.save(&text))
        .map_err(unwritable)?;
    Ok(ExitCode::SUCCESS)
}

impl Options {
    /// Computes or extracts digits that cover `wanted` and end where it does. Returns their first position too.
    fn find(&self, wanted: Range<u64>) -> Result<(u64, Vec<u8>)> {
        let radix = self.radix.radix();
        let witness = !self.no_witness;
        let count = wanted.end - wanted.start;
        match self.start {
            Some(_) if self.digits == 0 => Ok((wanted.start, Vec::new())),
            Some(start) if radix == Radix::Hex && count <= MAX_EXTRACTED => {
                let last = MAX_POSITION * self.radix.per_stored_digit();
                at_most("start", start, last, Bound::Fixed).map_err(service::Error::from)?;
                let extract = |control: &_| extract_hex(wanted.start, count as usize, witness, control);
                Ok((wanted.start, self.computing.machine.on_threads(extract)??))
            }
            _ => Ok((0, self.computing.run(wanted.end - 1, radix, witness)?.digits)),
        }
    }
}
