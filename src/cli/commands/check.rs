//! `piserve check`

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use bytes::Bytes;
use futures_util::FutureExt;

use crate::archive;
use crate::base::Base;
use crate::checker::reader::{Hints, Known, Unread};
use crate::checker::{Check, Difference, Kind, Need, Report, Source, Verdict};
use crate::cli::errors::describe as describe_error;
use crate::cli::options::Computing;
use crate::cli::{Result, findings};
use crate::report::{self, Format, json_bytes};
use crate::text::{parse_count, parse_word};
use crate::ycd;

const PIECE_BYTES: u64 = 1 << 18;
/// The shortest run of uncompared digits that the verdict mentions.
const NOTABLE_RUN: u64 = 8;

#[derive(clap::Args)]
pub struct Options {
    /// The digits to check, a folder of y-cruncher's .ycd files, or - for standard input
    file: PathBuf,
    /// The position of the first digit, if they do not start at the beginning and the file does not say
    #[arg(long, value_name = "N", value_parser = parse_count)]
    start: Option<u64>,
    /// 10, 16 or 2 [default: what the digits show]
    #[arg(long, value_parser = |text: &str| parse_word(text, &Base::NAMES))]
    radix: Option<Base>,
    /// Guess nothing: take digits, one point and white space, and refuse all else
    #[arg(long)]
    strict: bool,
    /// json prints what the HTTP route would
    #[arg(long)]
    format: Option<String>,
    #[command(flatten)]
    computing: Computing,
}

/// The checker's source at the command line: it reads a local file, and computes π as needed.
struct LocalSource<'a> {
    input: Option<Box<dyn Read>>,
    computing: &'a Computing,
    /// The digits of π that have been computed, by radix.
    stored: [Vec<u8>; 2],
    /// The last position that is known to be within the limits, by radix.
    admitted: [u64; 2],
}

impl Source for LocalSource<'_> {
    type Error = Box<dyn Error>;
    const COMPUTES: bool = true;

    async fn next_piece(&mut self) -> Result<Option<Bytes>, Self::Error> {
        let Some(input) = &mut self.input else { return Ok(None) };
        let mut piece = Vec::with_capacity(PIECE_BYTES as usize);
        if input.take(PIECE_BYTES).read_to_end(&mut piece)? < PIECE_BYTES as usize {
            self.input = None;
        }
        Ok(Some(piece.into()))
    }

    /// Checks the limits for position `last`, so that a file past them is refused before it fills the memory.
    async fn prepare(&mut self, base: Base, last: u64) -> Result<(), Self::Error> {
        let position = base.stored_position(last);
        let admitted = &mut self.admitted[base.radix() as usize];
        if position > *admitted {
            self.computing.admit(position, base.radix())?;
            *admitted = position;
        }
        Ok(())
    }

    async fn digits(&mut self, base: Base, indices: Range<u64>, need: Need) -> Result<Vec<u8>, Self::Error> {
        let radix = base.radix();
        let positions = base.stored_indices(indices.clone());
        let stored = &mut self.stored[radix as usize];
        let last = positions.end.max(self.admitted[radix as usize]);
        if positions.end > stored.len() as u64
            && (need == Need::First || self.computing.admit(last, radix).is_ok())
        {
            // The first computation covers the whole number and what the reader asks for around its end. Each later
            // one at least doubles the digits, if the limits allow.
            let ample = Known::around(last).end.max(2 * std::mem::take(stored).len() as u64);
            let count = if self.computing.admit(ample, radix).is_ok() { ample } else { last };
            *stored = self.computing.run(count, radix, true)?.digits;
        }
        let stored = stored.get(positions.start as usize..).unwrap_or_default();
        Ok(base.pick_indices(stored, indices.start, (indices.end - indices.start) as usize))
    }
}

pub fn run(options: Options) -> Result<ExitCode> {
    let Options { file, start, radix, strict, format, computing } = options;
    let format = findings::parse_format(format.as_deref(), &[])?;
    computing.series()?;
    let mut hints = Hints { radix: radix.map(Base::number), start, is_strict: strict };
    let local =
        LocalSource { input: None, computing: &computing, stored: Default::default(), admitted: [0; 2] };
    let mut check = Check::new(local);
    let mut paths = vec![file.clone()];
    let mut report = Report::default();
    let in_file = |path: &Path, error: Box<dyn Error>| format!("{path:?}: {}", describe_error(&*error));
    if file.is_dir() {
        let last;
        (paths, last) = ycd_set(&file).map_err(|error| in_file(&file, error))?;
        computing.admit(last.last, Base::from_number(last.radix).radix())?;
    }
    for (done, path) in paths.iter().enumerate() {
        check.is_continued = done + 1 < paths.len();
        report = read(&mut check, path, hints).map_err(|error| in_file(path, error))?;
        hints.start = None;
    }
    let status = ExitCode::from(u8::from(!report.verdict().is_match()));
    findings::print(format, None, |out| match format {
        Format::Json => out.write_all(&json_bytes(&report::check::Verdict::from(report))),
        _ => writeln!(out, "{}", describe(&report)),
    })?;
    Ok(status)
}

fn read(check: &mut Check<LocalSource>, path: &Path, hints: Hints) -> Result<Report> {
    let is_standard_input = path.as_os_str() == "-";
    check.source.input =
        Some(if is_standard_input { Box::new(io::stdin()) } else { Box::new(File::open(path)?) });
    check.read(hints).now_or_never().expect("a local source blocks rather than waits")
}

/// A folder's .ycd files in order, which must follow on without a gap, and the last one's header.
fn ycd_set(folder: &Path) -> Result<(Vec<PathBuf>, ycd::Header)> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let mut start = Vec::new();
        if !ycd::has_extension(&path) || ycd::is_hidden(&path) {
            continue;
        }
        if ycd::is_incomplete(&path) {
            writeln!(io::stderr(), "passing over {}", archive::Cause::Incomplete.at(&path)).ok();
        } else {
            File::open(&path)?.take(ycd::MAX_HEADER_BYTES as u64).read_to_end(&mut start)?;
            files.push((
                ycd::Header::parse(&start)
                    .map_err(|error| format!("{path:?}: line {}: {}", error.line, error.fault))?,
                path,
            ));
        }
    }
    files.sort_by_key(|(header, _)| header.first);
    for [(earlier, earlier_path), (later, later_path)] in files.array_windows() {
        if (later.radix, later.first) != (earlier.radix, earlier.last + 1) {
            let end = earlier.last;
            let radix = earlier.radix;
            return Err(format!("{later_path:?} does not follow on from {earlier_path:?}, which ends at position {end} in radix {radix}").into());
        }
    }
    let last = files.last().ok_or("this folder holds no .ycd files")?.0.clone();
    Ok((files.into_iter().map(|(_, path)| path).collect(), last))
}

fn describe(report: &Report) -> String {
    let mut text = describe_number(report.verdict());
    let count = report.number_count;
    if count > 1 && report.verdict().is_match() {
        text += &format!("\n{count} numbers were compared, and all match; this is the longest");
    } else if count > 1 {
        text += &format!("\n{count} numbers were compared; this is the first that differs");
    }
    if let Some(Unread { digits, longest }) = report.unread.filter(|it| it.longest.digits >= NOTABLE_RUN) {
        let run = longest.digits;
        let line = longest.from.line;
        let column = longest.from.column;
        text += &format!(
            "\n{digits} other digits were not compared; the longest run, of {run}, is at line {line}, column {column}"
        );
    }
    text
}

fn describe_number(verdict: &Verdict) -> String {
    let Verdict { radix, start, from, to, compared, differences, .. } = verdict;
    let judgement = match &verdict.first_difference {
        Some(Difference { position, expected, found, kind, .. }) => {
            let cause = match kind {
                Kind::Wrong => "that digit is wrong".into(),
                Kind::Missing { digits: 1 } => "a digit is missing there".into(),
                Kind::Extra { digits: 1 } => "that digit is extra".into(),
                Kind::Missing { digits } | Kind::Extra { digits } => {
                    format!("{digits} digits are {} there", kind.name())
                }
            };
            let count = match (differences, verdict.counted_until) {
                (_, Some(last)) => format!("{differences} differ up to position {last}"),
                (1, None) => "no other differs".into(),
                (_, None) => format!("{differences} differ in all"),
            };
            format!(
                "first difference at position {position}: expected {expected}, found {found} ({compared} digits after the point)\n{cause}, and {count}"
            )
        }
        None if verdict.rounded => {
            format!("match: all {compared} digits after the point are right, with the last one rounded up")
        }
        None => format!("match: all {compared} digits after the point are right"),
    };
    format!(
        "{judgement}\nread in radix {radix} from position {start}: line {}, column {} to line {}, column {}",
        from.line, from.column, to.line, to.column
    )
}
