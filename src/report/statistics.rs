//! The statistics of a range of digits.

use std::io::{self, Write};

use serde::Serialize;
use utoipa::ToSchema;

use super::plot::{self, Bars};
use super::table::Table;
use super::{ARCHIVE, Format, UNPROVEN};
use crate::scan::Run;
use crate::scan::statistics::{Statistics, StatisticsTask, Uniformity};

pub const FORMATS: &[Format] = &[Format::Csv, Format::Svg];

pub const DEFAULT_DIGITS: u64 = 1_000_000;

/// The most strings that get a bar each, or a row each in prose.
const MAX_LISTED_STRINGS: usize = 256;
/// The most bars in a histogram of the counts.
const HISTOGRAM_BARS: u64 = 40;
/// Below this mean count, the statistic is not known to follow the χ² distribution.
const MIN_MEAN_COUNT: u64 = 5;

/// A request with neither `start` nor `length` gets only the fields that are required, and `sha256`.
#[derive(Serialize, ToSchema)]
pub struct Stats {
    radix: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    start: Option<u64>,
    digits: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    length: Option<u32>,
    /// `archive` if the digits come from one, and so are not proven. Only the command reads an archive.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(ignore)]
    source: Option<&'static str>,
    /// How often each string lies wholly in the range, in order from `00…0`.
    #[schema(example = json!([968, 1026, 1021, 974, 1012, 1046, 1021, 970, 948, 1014]))]
    counts: Vec<u64>,
    /// The statistic against equal frequencies: Pearson's for single digits, and that of Good's serial test for
    /// longer strings, which overlap.
    chi_square: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    degrees_of_freedom: Option<u64>,
    /// The chance that random digits would be at least this uneven.
    p_value: f64,
    longest_run: LongestRun,
    /// Of the text `3.14…`, with no newline. It is present if the range starts at 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    sha256: Option<String>,
    /// For each string, the position where it first starts, or null.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    first: Option<Vec<Option<u64>>>,
    /// The string whose first start is the latest, or null while any string is missing.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<LastToAppear>)]
    last_to_appear: Option<Option<LastToAppear>>,
    /// For each digit, its first longest run, or null if it does not occur.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    runs: Option<Vec<Option<LongestRun>>>,
}

/// The first of the longest runs of one digit.
#[derive(Serialize, ToSchema)]
#[schema(example = json!({"digit": "9", "length": 6, "position": 762}))]
struct LongestRun {
    digit: String,
    length: u64,
    position: u64,
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({"digits": "68", "position": 605}))]
struct LastToAppear {
    digits: String,
    position: u64,
}

impl From<Run> for LongestRun {
    fn from(Run { digit, length, position }: Run) -> Self {
        Self { digit: char::from(digit).into(), length, position }
    }
}

impl Stats {
    /// The short reply, for the first `digits` digits.
    pub fn brief(
        radix: u32,
        digits: u64,
        counts: Vec<u64>,
        longest_run: Run,
        sha256: Option<String>,
    ) -> Self {
        let Uniformity { chi_square, p_value, .. } = Uniformity::new(&counts, radix);
        Self {
            radix,
            start: None,
            digits,
            length: None,
            source: None,
            counts,
            chi_square,
            degrees_of_freedom: None,
            p_value,
            longest_run: longest_run.into(),
            sha256,
            first: None,
            last_to_appear: None,
            runs: None,
        }
    }

    pub fn full(task: &StatisticsTask, found: Statistics, sha256: Option<String>, is_archived: bool) -> Self {
        let StatisticsTask { radix, ref range, length } = *task;
        let Statistics { counters, runs } = found;
        let first: Vec<_> = (0..task.strings()).map(|string| counters.first(string)).collect();
        let latest = first
            .iter()
            .enumerate()
            .max_by_key(|(_, position)| **position)
            .filter(|_| !first.contains(&None));
        let last_to_appear = latest.and_then(|(string, position)| {
            Some(LastToAppear { digits: spelled(string, radix, length), position: (*position)? })
        });
        let runs = &runs.longest[..radix as usize];
        let longest =
            runs.iter().flatten().copied().reduce(|best, run| if run.beats(best) { run } else { best });
        let longest = longest.expect("a range has digits");
        Self {
            start: Some(range.start),
            length: Some(length),
            source: is_archived.then_some(ARCHIVE),
            degrees_of_freedom: Some((task.strings() - task.strings() / radix as usize) as u64),
            first: Some(first),
            last_to_appear: Some(last_to_appear),
            runs: Some(runs.iter().map(|run| run.map(LongestRun::from)).collect()),
            ..Self::brief(radix, range.end - range.start, counters.counts, longest, sha256)
        }
    }

    /// Writes the statistics. Every format but JSON needs the full ones.
    pub fn write(&self, format: Format, out: &mut impl Write) -> io::Result<()> {
        match format {
            Format::Csv => self.write_csv(out),
            Format::Svg => out.write_all(plot::bars(&self.bars()).as_bytes()),
            Format::Prose => self.write_prose(out),
            _ => Ok(serde_json::to_writer(out, self)?),
        }
    }

    /// Each string's digits, its count, and its first position or nothing.
    fn rows(&self) -> impl Iterator<Item = [String; 3]> {
        let rows = self.counts.iter().zip(self.first.iter().flatten()).enumerate();
        rows.map(|(string, (count, first))| {
            [self.spelled(string), count.to_string(), first.map_or(String::new(), |first| first.to_string())]
        })
    }

    fn spelled(&self, string: usize) -> String {
        spelled(string, self.radix, self.length.unwrap_or(1))
    }

    fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        let runs = self.runs.as_ref().filter(|_| self.length == Some(1));
        let run_columns = if runs.is_some() { ",run_length,run_position" } else { "" };
        let [source_column, source] =
            self.source.map_or(Default::default(), |it| [",source".into(), format!(",{it}")]);
        writeln!(out, "digits,count,first{run_columns}{source_column}")?;
        for (string, cells) in self.rows().enumerate() {
            let run = runs.map_or(String::new(), |runs| {
                runs[string].as_ref().map_or(",,".into(), |run| format!(",{},{}", run.length, run.position))
            });
            writeln!(out, "{}{run}{source}", cells.join(","))?;
        }
        Ok(())
    }

    fn range_in_words(&self) -> String {
        let start = self.start.unwrap_or(1);
        format!("positions {start} to {} in radix {}", start + self.digits - 1, self.radix)
    }

    fn write_prose(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{} digits, at {}\n", self.digits, self.range_in_words())?;
        if self.counts.len() <= MAX_LISTED_STRINGS {
            writeln!(out, "{}", Table::new(["digits", "count", "first"], self.rows()).prose())?;
        } else {
            let [fewest, most] = self.count_bounds();
            writeln!(
                out,
                "each of the {} strings occurs {fewest} to {most} times; --format csv lists them",
                self.counts.len()
            )?;
        }
        match self.last_to_appear.iter().flatten().next() {
            Some(LastToAppear { digits, position }) => {
                writeln!(out, "the last to appear is {digits}, at position {position}")?
            }
            None => writeln!(
                out,
                "{} of the strings never occur",
                self.counts.iter().filter(|count| **count == 0).count()
            )?,
        }
        let test = if self.length == Some(1) { "Pearson's test" } else { "Good's serial test" };
        writeln!(out, "{test} gives a chi-square of {:.3}, and p = {:.4}", self.chi_square, self.p_value)?;
        let is_sparse = self.counts.iter().sum::<u64>() < MIN_MEAN_COUNT * self.counts.len() as u64;
        writeln!(
            out,
            "{}",
            if is_sparse { "with so few digits for each string, p means little\n" } else { "" }
        )?;
        let runs = self.runs.iter().flatten().flatten();
        let rows = runs.map(|run| [run.digit.clone(), run.length.to_string(), run.position.to_string()]);
        write!(out, "{}", Table::new(["digit", "longest run", "position"], rows).prose())?;
        self.sha256.iter().try_for_each(|hash| writeln!(out, "\nSHA-256: {hash}"))?;
        self.source.iter().try_for_each(|_| writeln!(out, "\n{UNPROVEN}"))
    }

    fn count_bounds(&self) -> [u64; 2] {
        self.counts.iter().fold([u64::MAX, 0], |[fewest, most], count| [fewest.min(*count), most.max(*count)])
    }

    /// A bar for each string's distance from the mean, or for many strings a histogram of their counts.
    fn bars(&self) -> Bars {
        let mark = if self.source.is_some() { ", not proven" } else { "" };
        let caption = format!("π at {}{mark}", self.range_in_words());
        if self.counts.len() <= MAX_LISTED_STRINGS {
            let mean = self.counts.iter().sum::<u64>() as f64 / self.counts.len() as f64;
            let bar = |(string, count): (usize, &u64)| (self.spelled(string), *count as f64 - mean);
            let titles = ["Digits".into(), format!("Count, less the mean of {mean:.1}")];
            return Bars { caption, titles, bars: self.counts.iter().enumerate().map(bar).collect() };
        }
        let [fewest, most] = self.count_bounds();
        let width = (most - fewest) / HISTOGRAM_BARS + 1;
        let mut bars: Vec<_> =
            (fewest..=most).step_by(width as usize).map(|low| (low.to_string(), 0.0)).collect();
        self.counts.iter().for_each(|count| bars[((count - fewest) / width) as usize].1 += 1.0);
        let titles =
            ["Times that a string occurs".into(), format!("Strings of {} digits", self.spelled(0).len())];
        Bars { caption, titles, bars }
    }
}

/// The string of `length` digits that spells the number `string`.
fn spelled(string: usize, radix: u32, length: u32) -> String {
    let length = length as usize;
    if radix == 16 { format!("{string:0length$x}") } else { format!("{string:0length$}") }
}
