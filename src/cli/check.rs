//! `piserve check`

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::Outcome;
use super::options::Computing;
use super::output::print_line;
use crate::arith::Control;
use crate::service::Base;
use crate::service::checker::{Comparison, Difference, Kind, LOOKAHEAD, Verdict, opening};
use crate::text::digit_file::{Collector, Hints, Number, Reader, ycd};
use crate::text::{parse_count, parse_word};

const PIECE_BYTES: usize = 1 << 18;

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
    #[command(flatten)]
    computing: Computing,
}

pub fn run(options: Options) -> Outcome {
    let Options { file, start, radix, computing } = options;
    computing.series()?;
    let openings = opening::split(
        &rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .build()?
            .install(|| opening::compute(&Control::default()))?,
    );
    let hints = Hints { radix: radix.map(Base::number), start };
    let in_file = |path: &Path, error| format!("{path:?}: {error}");
    let read = |path: &Path| {
        read(path, Reader::new(openings.clone(), hints), &computing).map_err(|error| in_file(path, error))
    };
    let number = if file.is_dir() {
        let (paths, last) = ycd_set(&file).map_err(|error| in_file(&file, error))?;
        computing.admit(last.last, Base::from_number(last.radix).radix())?;
        let mut number = read(&paths[0])?;
        for path in &paths[1..] {
            let part = read(path)?;
            number.digits.extend(part.digits);
            number.end = part.end;
        }
        number
    } else {
        read(&file)?
    };

    let mut comparison = Comparison::new(number.start);
    let positions = comparison.needs(number.digits.len() + LOOKAHEAD);
    let truth = computing.run(positions.end - 1, comparison.base.radix(), true)?.digits;
    for piece in number.digits.chunks(PIECE_BYTES) {
        comparison.take(piece, &truth[comparison.needs(0).start as usize..]);
    }
    let following = &truth[comparison.needs(0).start as usize..];
    let verdict = comparison.finish(number.end, following).map_err(|error| in_file(&file, error.into()))?;
    print_line(&describe(&verdict))?;
    Ok(ExitCode::from(u8::from(verdict.first_difference.is_some())))
}

fn read(path: &Path, mut reader: Reader, computing: &Computing) -> Result<Number, Box<dyn Error>> {
    let mut input: Box<dyn Read> =
        if path.as_os_str() == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let (mut piece, mut collector, mut admitted) = (Vec::new(), Collector::default(), 0);
    loop {
        piece.clear();
        let is_last = input.by_ref().take(PIECE_BYTES as u64).read_to_end(&mut piece)? == 0;
        collector.take(reader.read(&piece, is_last)?);
        if is_last {
            return Ok(collector.finish());
        }
        // A file past the limits is refused before it fills the memory.
        if let Some((radix, last)) = collector.reach().filter(|(_, last)| last - last / 8 > admitted) {
            let base = Base::from_number(radix);
            computing.admit(base.stored_position(last), base.radix())?;
            admitted = last;
        }
    }
}

/// A folder's .ycd files in order, which must follow on without a gap, and the last one's header.
fn ycd_set(folder: &Path) -> Result<(Vec<PathBuf>, ycd::Header), Box<dyn Error>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let (path, mut start) = (entry?.path(), Vec::new());
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ycd")) {
            File::open(&path)?.take(ycd::LONGEST_HEADER as u64).read_to_end(&mut start)?;
            files.push((ycd::Header::parse(&start).map_err(|error| format!("{path:?}: {error}"))?, path));
        }
    }
    files.sort_by_key(|(header, _)| header.first);
    for [(earlier, earlier_path), (later, later_path)] in files.array_windows() {
        if (later.radix, later.first) != (earlier.radix, earlier.last + 1) {
            let (end, radix) = (earlier.last, earlier.radix);
            return Err(format!("{later_path:?} does not follow on from {earlier_path:?}, which ends at position {end} in radix {radix}").into());
        }
    }
    let last = files.last().ok_or("this folder holds no .ycd files")?.0;
    Ok((files.into_iter().map(|(_, path)| path).collect(), last))
}

fn describe(verdict: &Verdict) -> String {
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
            let count = if *differences == 1 {
                "no other differs".into()
            } else {
                format!("{differences} differ in all")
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
