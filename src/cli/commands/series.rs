//! `piserve series`

use std::io::IsTerminal;
use std::process::ExitCode;

use crate::arith::Radix;
use crate::cli::findings::parse_format;
use crate::cli::options::{Machine, parse_radix};
use crate::cli::{Result, output};
use crate::report::constants::ConstantsReport;
use crate::report::convergence::ConvergenceReport;
use crate::report::exact::ExactReport;
use crate::report::identify::IdentifyReport;
use crate::report::list::ListReport;
use crate::report::radicals::RadicalsReport;
use crate::report::records::RecordsReport;
use crate::report::terms::TermsReport;
use crate::report::{self, Choice, Report};
use crate::series::{Branch, Derivation, Level, Request, Series};
use crate::text::guess::{PARAMETERS, guess};
use crate::text::{parse_count, parse_word};

const EXAMPLES: &str = "Examples:
  piserve series                              The named series
  piserve series records                      The fastest series of each degree
  piserve series campbell                     Its constants, and their derivation
  piserve series 16555 radicals               Its closed form
  piserve series identify --z '1/396^4' --a 1103 --b 26390
  piserve series 29 --level 2 --branch positive --format latex
  piserve series campbell terms --count 3
  piserve series campbell,ramanujan convergence --format svg";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum View {
    /// The constants and their derivation
    Constants,
    /// The two integer polynomials that define them
    Exact,
    /// Their closed form in real radicals
    Radicals,
    /// A table of terms
    Terms,
    /// The errors of the partial sums, for up to eight series with commas between
    Convergence,
    /// Digits of π, and the time that each phase took
    Pi,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// A name or a number r. Or "records", "identify", or "convergence" to compare the named series
    #[arg(value_name = "SERIES", allow_negative_numbers = true)]
    id: Option<String>,
    /// What to show of it [default: constants]
    #[arg(ignore_case = true)]
    view: Option<View>,
    /// 1, 2, 3 or 4, for a series given by number [default: 1]
    #[arg(long, value_parser = |text: &str| parse_word(text, &Level::NAMES))]
    level: Option<Level>,
    /// negative or positive, for a series given by number [default: negative]
    #[arg(long, value_parser = |text: &str| parse_word(text, &Branch::NAMES))]
    branch: Option<Branch>,
    /// Print what the HTTP route would: json; gp, python, wolfram or latex for constants, exact and radicals; csv
    /// for terms; csv or svg for convergence and records; text for pi
    #[arg(long)]
    format: Option<String>,
    /// Significant digits, for constants, terms and scripts [default: 50]
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    precision: Option<u64>,
    /// radicals, or modular as a check on them, for constants
    #[arg(long, value_parser = |text: &str| parse_word(text, &Derivation::NAMES))]
    derivation: Option<Derivation>,
    /// The first n, for terms [default: 0]
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    from: Option<u64>,
    /// How many, for terms [default: 10]
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    count: Option<u64>,
    /// How many partial sums, for convergence [default: 10]
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    terms: Option<u64>,
    /// For convergence, also find the terms that this many digits need. For pi, how many [default: 100]
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    digits: Option<u64>,
    /// 10 or 16, for pi [default: 10]
    #[arg(long, value_parser = parse_radix)]
    radix: Option<Radix>,
    /// For records, list the series of this degree instead, the fastest first
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    degree: Option<u64>,
    /// The most rows, for records [default: 100]
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    limit: Option<u64>,
    /// For identify, the z of the sum of c(n) z^n (a + b n): a decimal, or an expression such as -1/640320^3
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    z: Option<String>,
    /// For identify, the a of that sum
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    a: Option<String>,
    /// For identify, the b of that sum
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    b: Option<String>,
    #[command(flatten)]
    machine: Machine,
}

pub fn run(options: &Options) -> Result<ExitCode> {
    let bytes = options.printed()?;
    // JSON and SVG end without a line break, which would leave a shell's prompt beside them.
    let needs_break = std::io::stdout().is_terminal() && !bytes.ends_with(b"\n");
    output::print(&[&bytes, if needs_break { b"\n" } else { b"" }])?;
    Ok(ExitCode::SUCCESS)
}

impl Options {
    fn printed(&self) -> Result<Vec<u8>> {
        let choice = Choice { branch: self.branch, level: self.level };
        let is = |word: &str| {
            self.view.is_none() && self.id.as_ref().is_some_and(|id| id.eq_ignore_ascii_case(word))
        };
        let comparison = |ids| {
            self.takes_only("convergence", &["level", "branch", "terms", "digits"])?;
            self.render(&ConvergenceReport::of_several(choice.resolve_list(ids)?, self.terms, self.digits)?)
        };
        match self.id.as_deref() {
            None => self.takes_only("the list of series", &[]).and_then(|()| self.render(&ListReport)),
            _ if is("records") => {
                self.takes_only("records", &["degree", "limit"])?;
                self.render(&RecordsReport::new(self.degree, self.limit)?)
            }
            _ if is("identify") => {
                self.takes_only("identify", &["z", "a", "b", "level"])?;
                let numbers = [&self.z, &self.a, &self.b].map(Clone::clone);
                self.render(
                    &IdentifyReport::new(numbers, self.level).map_err(|missing| format!("--{missing}"))?,
                )
            }
            _ if is("convergence") => comparison(None),
            // A comma can also group the thousands of one r.
            Some(ids)
                if self.view == Some(View::Convergence) && ids.contains(',') && parse_count(ids).is_err() =>
            {
                comparison(Some(ids))
            }
            Some(id) => self.one_series(choice.resolve(id)?),
        }
    }

    fn one_series(&self, series: Series) -> Result<Vec<u8>> {
        let takes = |name, flags: &[&str]| self.takes_only(name, &[&["level", "branch"], flags].concat());
        match self.view.unwrap_or(View::Constants) {
            View::Constants => {
                takes("constants", &["precision", "derivation"])?;
                self.render(&ConstantsReport::new(series, self.derivation, self.precision)?)
            }
            View::Exact => {
                takes("exact", &["precision"])?;
                self.render(&ExactReport::new(series, self.precision)?)
            }
            View::Radicals => {
                takes("radicals", &["precision"])?;
                self.render(&RadicalsReport::new(series, self.precision)?)
            }
            View::Terms => {
                takes("terms", &["from", "count", "precision"])?;
                self.render(&TermsReport::new(series, self.from, self.count, self.precision)?)
            }
            View::Convergence => {
                takes("convergence", &["terms", "digits"])?;
                self.render(&ConvergenceReport::of_one(series, self.terms, self.digits)?)
            }
            View::Pi => {
                takes("pi", &["digits", "radix"])?;
                let format = parse_format(self.format.as_deref(), report::run::FORMATS)?;
                let radix = self.radix.unwrap_or_default();
                let digits = self.digits.unwrap_or(report::run::DEFAULT_DIGITS);
                let run = self.machine.run(Request { series, digits, radix, witness: true })?;
                Ok(report::run::render(series, radix, run, format))
            }
        }
    }

    /// Refuses any flag that is given but is not in `flags`, since it would have no effect. The routes refuse such
    /// parameters too.
    fn takes_only(&self, subject: &str, flags: &[&str]) -> Result<()> {
        let given = [
            ("level", self.level.is_some()),
            ("branch", self.branch.is_some()),
            ("precision", self.precision.is_some()),
            ("derivation", self.derivation.is_some()),
            ("from", self.from.is_some()),
            ("count", self.count.is_some()),
            ("terms", self.terms.is_some()),
            ("digits", self.digits.is_some()),
            ("radix", self.radix.is_some()),
            ("degree", self.degree.is_some()),
            ("limit", self.limit.is_some()),
            ("z", self.z.is_some()),
            ("a", self.a.is_some()),
            ("b", self.b.is_some()),
        ];
        let Some((stray, _)) = given.iter().find(|(flag, is_given)| *is_given && !flags.contains(flag))
        else {
            return Ok(());
        };
        let taken: Vec<_> = flags.iter().chain(&["format"]).map(|flag| format!("--{flag}")).collect();
        let question =
            guess(stray, flags, PARAMETERS).map_or(String::new(), |flag| format!("; did you mean --{flag}?"));
        Err(format!("--{stray} does not apply to {subject}, which takes {}{question}", taken.join(", "))
            .into())
    }

    fn render<R: Report + Sync>(&self, report: &R) -> Result<Vec<u8>> {
        let format = parse_format(self.format.as_deref(), R::FORMATS)?;
        Ok(self.machine.on_threads(|control| report.render(format, control))??)
    }
}
