//! The fuzz targets that `scripts/fuzz` runs. No input may make one panic, or break the rule in its comment.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::archive::{Location, plain_text};
use crate::arith::{Control, Radix};
use crate::base::Base;
use crate::checker::Report;
use crate::checker::reader::{Hints, Unreadable};
use crate::checker::specimens::{self, Specimen};
use crate::report::Choice;
use crate::scan::part::{Merger, Part};
use crate::series::analysis::identify::Query;
use crate::series::formula::Expr;
use crate::series::{Engine, Request, Series};
use crate::service::search::Pattern;
use crate::text::{parse_count, parse_duration, parse_list, parse_size, parse_word};
use crate::ycd;

/// Feeds one input to a parser.
pub type Parser = fn(&[u8]);

/// The fuzz targets by name. Each has a folder of that name in `.ci/fuzz/seeds`.
pub const PARSERS: [(&str, Parser); 11] = [
    ("typed", typed),
    ("formula", formula),
    ("digit_file", digit_file),
    ("digit_claims", digit_claims),
    ("archive", archive),
    ("archive_url", archive_url),
    ("search_list", search_list),
    ("part", part),
    ("request", crate::http::read_request),
    ("database_url", database_url),
    ("cgroups", cgroups),
];

/// The time that the reader's whole work budget may take, with room for the fuzzer's instrumentation.
const MAX_CHECK_TIME: Duration = Duration::from_secs(4);

static PI: LazyLock<[Vec<u8>; 2]> = LazyLock::new(|| {
    let request =
        |radix| Request { series: "campbell".parse().unwrap(), digits: 50_000, radix, witness: true };
    Radix::ALL.map(|radix| Engine::default().compute(request(radix), &Control::default()).unwrap().digits)
});

/// Parses counts, sizes, durations, addresses, paths, series and search patterns. Every error must be one short line.
fn typed(input: &[u8]) {
    let text = &*String::from_utf8_lossy(input);
    let errors = [
        parse_count(text).err().map(|error| error.to_string()),
        parse_size(text).err().map(|error| error.to_string()),
        parse_duration(text).err().map(|error| error.to_string()),
        parse_word(text, &Base::NAMES).err().map(|error| error.to_string()),
        crate::cli::host_and_port(text, None).err(),
        crate::http::BasePath::parse(text).err().map(str::to_owned),
        text.parse::<Series>().err().map(|error| error.to_string()),
        Choice::default().resolve_list(Some(text)).err().map(|error| error.to_string()),
        Pattern::parse(text, Radix::Hex).err().map(|error| error.to_string()),
        Pattern::parse(text, Radix::Decimal).err().map(|error| error.to_string()),
    ];
    for error in errors.into_iter().flatten() {
        assert!(error.len() < 700 && !error.contains(char::is_control), "{error:?}");
    }
    if let Ok(count) = parse_count(text) {
        assert_eq!(parse_size(&count.to_string()), Ok(count));
    }
}

/// Identifies a series whose z, a and b are the input's lines. That must be quick, and an error must be one short
/// line. A formula must print as text that parses to itself.
fn formula(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let mut lines = text.lines();
    let z = lines.next().unwrap_or_default();
    let a_and_b = lines.next().zip(lines.next()).map(Into::into);
    let started = Instant::now();
    if let Err(error) = Query::new(z, a_and_b, None).and_then(|query| query.identify(&Control::default())) {
        let message = error.to_string();
        assert!(message.len() < 300 && !message.contains(char::is_control), "{message:?}");
    }
    assert!(started.elapsed() < MAX_CHECK_TIME);
    if let Ok(formula) = z.parse::<Expr>() {
        let again = formula.to_string().parse::<Expr>();
        assert!(
            again.as_ref().map_or_else(|error| error.limit().is_some(), |again| *again == formula),
            "{formula}"
        );
    }
}

/// Checks a digit file. The first byte picks the hints and a size of piece, and the size must not change the verdict.
fn digit_file(input: &[u8]) {
    let Some((&choice, file)) = input.split_first() else { return };
    let radix = [None, Some(10), Some(16), Some(2)][usize::from(choice % 4)];
    let start = [None, None, Some(762), Some(u64::MAX)][usize::from(choice / 4 % 4)];
    let hints = Hints { radix, start, is_strict: choice >= 240 };
    let whole = timed_check(file, hints, usize::MAX);
    assert_eq!(whole, timed_check(file, hints, usize::from(choice / 16) + 1));
    assert!(whole.iter().flat_map(|report| &report.numbers).all(|number| number.from <= number.to));
}

/// Checks a generated file of π's digits. The first eight bytes seed it, and the later lines supply its prose, less
/// any digits and any lines with hex words. A faulty file must never match, and a right one must never be called
/// wrong.
fn digit_claims(input: &[u8]) {
    let Some((seed, words)) = input.split_first_chunk() else { return };
    let words: String = String::from_utf8_lossy(words)
        .chars()
        .filter(|c| !c.is_numeric() && *c != 'N' && (*c == '\n' || !c.is_control()))
        .collect();
    let is_hex = |c: char| c.is_ascii_hexdigit() || matches!(c, 'Ａ'..='Ｆ' | 'ａ'..='ｆ');
    let has_hex = |line: &&str| {
        let mut words = line.split(|c: char| !c.is_ascii_alphabetic() && !is_hex(c));
        words.any(|word| !word.is_empty() && word.chars().all(is_hex))
    };
    let mut random = fastrand::Rng::with_seed(u64::from_le_bytes(*seed));
    let pi = PI.each_ref().map(|digits| str::from_utf8(&digits[..2500]).unwrap());
    let specimen =
        Specimen::new(&mut random, pi, &words.lines().filter(|line| !has_hex(line)).collect::<Vec<_>>());
    specimen.assert_claims(&timed_check(specimen.text.as_bytes(), Hints::default(), usize::MAX));
}

fn timed_check(file: &[u8], hints: Hints, piece: usize) -> Result<Report, Unreadable> {
    let pi = PI.each_ref().map(Vec::as_slice);
    let started = Instant::now();
    let outcome = specimens::check(file, hints, piece, pi);
    assert!(started.elapsed() < MAX_CHECK_TIME, "{} bytes took {:?}", file.len(), started.elapsed());
    outcome
}

/// Parses the start of an archive's file. Whatever is taken for digits must be digits, and lie within the file.
fn archive(input: &[u8]) {
    if let Ok(header) = ycd::Header::parse(input) {
        assert!(header.first <= header.last && header.last - header.first < header.block_digits);
        let digits = ycd::unpack(&input[header.bytes..], header.radix).unwrap_or_default();
        assert!(digits.iter().all(|digit| char::from(*digit).is_digit(header.radix)));
    }
    if let Some((radix, offset)) = plain_text::begins_like_pi(input, |radix| &PI[radix as usize]) {
        let text = &input[offset as usize..];
        let stray = text.iter().position(|byte| !char::from(*byte).is_digit(radix.base()));
        assert_eq!(plain_text::digits(text.into(), radix).err().map(|it| it.index as usize), stray);
    }
}

/// Parses the input as a list of archives, and as the middle of a URL. What is shown must never hold that URL's
/// password or its query.
fn archive_url(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    Location::parse_list((*text).as_ref()).ok();
    for scheme in ["https", "s3"] {
        let shown =
            format!("{:?}", Location::parse(format!("{scheme}://user:zq7@host{text}?key=zq7").as_ref()));
        assert!(text.to_lowercase().contains(['z', '%']) || !shown.contains("zq7"), "{shown}");
    }
}

/// Parses a list of search strings. Each must be digits, and have a line of its own.
fn search_list(input: &[u8]) {
    for radix in [10, 16] {
        let strings = parse_list(input, radix).unwrap_or_default();
        assert!(strings.is_sorted_by(|(earlier, _), (later, _)| earlier < later));
        assert!(
            strings.iter().all(|(_, digits)| !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix)))
        );
    }
}

/// Reads the input as a part, and merges it. Only the very bytes of a part may pass for one.
fn part(input: &[u8]) {
    let path = std::path::Path::new("part");
    if let Ok(part) = Part::from_bytes(input, path) {
        assert!(part.to_bytes() == input);
        let mut merger = Merger::default();
        assert!(merger.add(part.clone(), path).is_ok() && merger.add(part, path).is_err());
    }
}

/// Parses the input as a password file, which may yield only a password from one of its lines, and as the end of a
/// database URL, whose errors must not repeat the password.
fn database_url(input: &[u8]) {
    let password = crate::store::find_password(input, ["h", "1", "d", "u"]);
    assert!(password.is_none_or(|password| !password.contains('\n') && password.len() < input.len()));
    let ending = String::from_utf8_lossy(input);
    for host in ["localhost/", ""] {
        let error = crate::store::url_error(&format!("postgres://user:pass-zq7@{host}{ending}"));
        assert!(ending.contains("zq") || error.is_none_or(|error| !error.contains("zq7")));
    }
}

/// Parses a process's cgroups and, after a blank line, its mounts. Only a cgroup mount may yield folders.
fn cgroups(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let (membership, mounts) = text.split_once("\n\n").unwrap_or_default();
    let folders = crate::system::cgroup_folders(membership, mounts);
    assert!(mounts.contains("cgroup") || folders.is_empty());
}

/// The seeds include every input that has ever failed.
#[test]
fn every_seed_keeps_its_parsers_rules() {
    for (name, target) in PARSERS {
        let seeds = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(".ci/fuzz/seeds").join(name);
        let run = seeds.read_dir().unwrap().map(|seed| target(&std::fs::read(seed.unwrap().path()).unwrap()));
        assert!(run.count() > 0);
    }
}
