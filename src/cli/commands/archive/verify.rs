//! `piserve verify --archive`

use std::error::Error;
use std::io::Write;
use std::ops::Range;
use std::process::ExitCode;
use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt};

use super::coverage::Coverage;
use super::in_pieces;
use super::options::Archives;
use crate::archive::{self, Archive, Cause, Fault, File, Span};
use crate::arith::Radix;
use crate::cli::Result;
use crate::cli::options::{Machine, parse_within};
use crate::cli::output::print_line;
use crate::cli::progress::Bar;
use crate::series::Request;
use crate::series::compute::far_digits::{MAX_POSITION, extract_hex};
use crate::store::{Access, BLOCK_DIGITS, Store};
use crate::text::parse_count;

/// The most spot checks by digit extraction in one run.
const MAX_SPOTS: usize = 8;
const SPOT_DIGITS: u64 = 32;
/// A run of zeros that counts as damage. Text that was converted from an unfinished copy has such runs, and by chance
/// one occurs once in 10⁴⁰ digits.
const HOLE: [u8; 40] = [b'0'; 40];

#[derive(clap::Args)]
#[group(id = "archive-options")]
#[command(next_help_heading = "Archives")]
pub struct Options {
    #[command(flatten)]
    pub archives: Archives,
    /// Compute this many digits to compare with. The store's are used if it has more
    #[arg(long, requires = "archive", value_name = "N", default_value = "10M", value_parser = parse_count)]
    compare_digits: u64,
    /// Read about this many more in each radix to find damage: whole files, or else both ends of each
    #[arg(long, requires = "archive", value_name = "N", default_value = "1e9", value_parser = parse_count)]
    read_digits: u64,
    /// Spot-check hex digits by digit extraction as far as this position
    #[arg(long, requires = "archive", value_name = "N", default_value = "200M", value_parser = |text: &str| parse_within(text, 0..=MAX_POSITION))]
    extract_position: u64,
    #[command(flatten)]
    machine: Machine,
}

struct Verifier<'a> {
    options: &'a Options,
    store: Option<Store>,
    faults: usize,
}

/// The proven digits of one radix that the archive is compared with.
enum Proven<'a> {
    Stored(&'a Store, Radix),
    /// Digits that were computed for this run, from position 0 on.
    Computed(Vec<u8>),
}

pub async fn run(options: &Options, database_url: &str) -> Result<ExitCode> {
    let archive = match options.archives.open().await {
        Err(error) if is_fault(&*error) => {
            print_line(&format!("{error}\nthe archive is refused, and nothing else was checked"))?;
            return Ok(ExitCode::FAILURE);
        }
        outcome => outcome?,
    };
    let store = match Store::open(database_url, Access::Inspect).await {
        Ok(store) => Some(store),
        Err(error) => {
            writeln!(std::io::stderr(), "no stored digits are compared: {error}").ok();
            None
        }
    };
    let mut verifier = Verifier { options, store, faults: 0 };
    for unfinished in archive.skipped() {
        verifier.faults += report(unfinished.clone().into(), &Bar::new())?;
    }
    let sound = verifier.files_with_sound_headers(&archive).await?;
    for radix in Radix::ALL {
        let [all, sound] = [archive.files(), &sound]
            .map(|files| files.iter().filter(|file| file.span.radix == radix).collect::<Vec<_>>());
        if all.is_empty() {
            continue;
        }
        let digits = all.iter().map(|file| file.span.last - file.span.first + 1).sum();
        let mut coverage =
            Coverage { files: all.len(), sound_headers: sound.len(), digits, ..Coverage::default() };
        verifier.read_and_compare(radix, &sound, &mut coverage).await?;
        if radix == Radix::Hex {
            verifier.spot_check(&sound, &mut coverage).await?;
        }
        print_line(&coverage.describe(radix, archive.spans()))?;
    }
    print_line(&match verifier.faults {
        0 => "no fault was found".into(),
        1 => "1 fault was found".into(),
        faults => format!("{faults} faults were found"),
    })?;
    Ok(ExitCode::from(u8::from(verifier.faults > 0)))
}

impl Verifier<'_> {
    async fn files_with_sound_headers(&mut self, archive: &Archive) -> Result<Vec<Arc<File>>> {
        let bar = Bar::new();
        let mut outcomes = archive.inspect_all().enumerate();
        let mut sound = Vec::new();
        while let Some((done, (file, outcome))) = outcomes.next().await {
            bar.show("headers", done as f64 / archive.files().len() as f64);
            match outcome {
                Ok(()) => sound.push(file),
                Err(error) => self.faults += report(error.into(), &bar)?,
            }
        }
        Ok(sound)
    }

    async fn read_and_compare(
        &mut self,
        radix: Radix,
        files: &[&Arc<File>],
        coverage: &mut Coverage,
    ) -> Result<()> {
        let stored = match &self.store {
            Some(store) => store.prefixes().await?.get(&radix.base()).unwrap_or(&0) * BLOCK_DIGITS,
            None => 0,
        };
        let most = self.options.compare_digits;
        let overlapping = files.iter().filter(|file| file.span.first <= most);
        let wanted = overlapping.map(|file| file.span.last.min(most)).max().unwrap_or(0);
        let proven = match &self.store {
            Some(store) if stored >= wanted => Proven::Stored(store, radix),
            _ => {
                let request = Request { series: "chudnovsky".parse()?, digits: wanted, radix, witness: true };
                Proven::Computed(self.options.machine.run(request)?.digits)
            }
        };
        coverage.proven = stored.max(wanted);

        let reads_all = coverage.digits <= self.options.read_digits.saturating_add(coverage.proven);
        let share = if reads_all { u64::MAX } else { self.options.read_digits / files.len().max(1) as u64 };
        let plans: Vec<_> =
            files.iter().map(|file| ranges_to_read(file.span, coverage.proven, share)).collect();
        let planned: u64 = plans.iter().flatten().map(|range| range.end - range.start).sum();
        let bar = Bar::new();
        for (file, ranges) in files.iter().zip(plans) {
            if let Err(error) = read_file(file, ranges, &proven, coverage, &bar, planned).await {
                self.faults += report(error, &bar)?;
            }
        }
        Ok(())
    }

    /// Compares the last digits of files with digit extraction. A wrong computation stays wrong from its first wrong
    /// digit on, so the end of a file tells most.
    async fn spot_check(&mut self, files: &[&Arc<File>], coverage: &mut Coverage) -> Result<()> {
        let spot_in = |file: &&Arc<File>| {
            let end = file.span.last.min(self.options.extract_position) + 1;
            let spot = end.saturating_sub(SPOT_DIGITS).max(file.span.first).max(coverage.proven + 1)..end;
            (!spot.is_empty()).then(|| (Arc::clone(file), spot))
        };
        let spots: Vec<_> = files.iter().filter_map(spot_in).collect();
        let step = spots.len().div_ceil(MAX_SPOTS).max(1);
        for (file, spot) in spots.into_iter().rev().step_by(step).rev() {
            let count = (spot.end - spot.start) as usize;
            let ours = self
                .options
                .machine
                .on_threads(|control| extract_hex(spot.start, count, true, control))??;
            match file.read(spot.clone()).await.and_then(|found| file.compare(spot.start, &found, &ours)) {
                Ok(()) => coverage.spots.push(spot),
                Err(error) => self.faults += report(error.into(), &Bar::new())?,
            }
        }
        Ok(())
    }
}

/// The ranges of a file to read: all that overlaps the proven digits, and `share` digits of the rest, half from each
/// end.
fn ranges_to_read(Span { first, last, .. }: Span, proven: u64, share: u64) -> [Range<u64>; 2] {
    let middle = (proven + 1).max(first).saturating_add(share / 2).min(last + 1);
    [first..middle, (last + 1).saturating_sub(share / 2).max(middle)..last + 1]
}

/// Reads `ranges` of a file and compares them with the proven digits, up to the first fault. `planned` is the total
/// for the progress bar.
async fn read_file(
    file: &Arc<File>,
    ranges: [Range<u64>; 2],
    proven: &Proven<'_>,
    coverage: &mut Coverage,
    bar: &Bar,
    planned: u64,
) -> Result<()> {
    for range in ranges {
        let mut start = range.start;
        let mut pieces =
            in_pieces(
                file,
                file.is_remote(),
                range,
                |file, positions| async move { file.read(positions).await },
            );
        while let Some(digits) = pieces.try_next().await? {
            let end = start + digits.len() as u64;
            let ours = proven.digits(start..end.min(coverage.proven + 1)).await?;
            file.compare(start, &digits, &ours)?;
            if let Some(index) = find_hole(&digits) {
                return Err(Cause::Hole { position: start + index as u64 }.at(&file.path).into());
            }
            coverage.compared += ours.len() as u64;
            coverage.read += end - start;
            bar.show("reading", coverage.read as f64 / planned as f64);
            start = end;
        }
    }
    Ok(())
}

/// Finds the first [`HOLE`]. Any hole covers a whole aligned chunk of half its length, and testing those first is
/// much quicker than a search.
fn find_hole(digits: &[u8]) -> Option<usize> {
    let (chunks, _) = digits.as_chunks::<{ HOLE.len() / 2 }>();
    chunks.iter().any(|chunk| HOLE.starts_with(chunk)).then(|| memchr::memmem::find(digits, &HOLE))?
}

/// Whether `error` shows something wrong with the archive, and not just that it cannot be read now.
fn is_fault(error: &(dyn Error + 'static)) -> bool {
    error.downcast_ref::<archive::Error>().is_some_and(|error| error.fault != Fault::Unavailable)
}

/// Prints a fault of the archive, and returns 1 to add to the count of faults. Any other error is passed on, and ends
/// the run.
fn report(error: Box<dyn Error>, bar: &Bar) -> Result<usize> {
    if !is_fault(&*error) {
        return Err(error);
    }
    Ok(bar.suspend(|| print_line(&error.to_string())).map(|()| 1)?)
}

impl Proven<'_> {
    async fn digits(&self, positions: Range<u64>) -> Result<Vec<u8>> {
        let (store, radix) = match self {
            _ if positions.is_empty() => return Ok(Vec::new()),
            Self::Computed(digits) => {
                return Ok(digits[positions.start as usize..positions.end as usize].into());
            }
            Self::Stored(store, radix) => (store, radix.base()),
        };
        let mut digits = Vec::new();
        while let start = positions.start + digits.len() as u64
            && start < positions.end
        {
            let (number, index) = crate::service::locate(start);
            let block = store.block(radix, number).await?.map_err(|damage| {
                format!("block {number} of the store {damage}; `piserve verify` says how to mend it")
            })?;
            digits.extend(block.digits[index..].iter().take((positions.end - start) as usize));
        }
        Ok(digits)
    }
}
