//! What `scripts/fuzz` runs on each parser. No input may panic one, or break the rule beside it.

use std::sync::LazyLock;

use crate::arith::{Control, Radix};
use crate::series::Series;
use crate::service::checker::opening;
use crate::service::search::Pattern;
use crate::text::digit_file::{Collector, Hints, Number, Opening, Reader, Unreadable};
use crate::text::{parse_count, parse_duration, parse_size};

/// Feeds one input to a parser.
pub type Parser = fn(&[u8]);

/// Each has a folder of this name in `.ci/fuzz/seeds`.
pub const PARSERS: [(&str, Parser); 5] = [
    ("typed", typed),
    ("digit_file", digit_file),
    ("request", request),
    ("database_url", database_url),
    ("cgroups", cgroups),
];

/// Counts, sizes, durations, addresses, series and search patterns. Errors are one short line.
fn typed(input: &[u8]) {
    let text = &*String::from_utf8_lossy(input);
    let errors = [
        parse_count(text).err(),
        parse_size(text).err(),
        parse_duration(text).err(),
        crate::cli::host_and_port(text, None).err(),
        text.parse::<Series>().err().map(|error| error.to_string()),
        Pattern::parse(text, Radix::Hex).err().map(|error| error.to_string()),
    ];
    for error in errors.into_iter().flatten() {
        assert!(error.len() < 700 && !error.contains(char::is_control), "{error:?}");
    }
    if let Ok(count) = parse_count(text) {
        assert_eq!(parse_size(&count.to_string()), Ok(count));
    }
}

/// The first byte picks the hints and a size of piece. The size must not change the number that is read.
fn digit_file(input: &[u8]) {
    static OPENINGS: LazyLock<Vec<Opening>> =
        LazyLock::new(|| opening::split(&opening::compute(&Control::default()).unwrap()));
    let Some((&choice, file)) = input.split_first() else { return };
    let radix = [None, Some(10), Some(16), Some(2)][usize::from(choice % 4)];
    let start = [None, None, Some(762), Some(u64::MAX)][usize::from(choice / 4 % 4)];
    let read = |size| read_number(Reader::new(OPENINGS.clone(), Hints { radix, start }), file, size);
    let whole = read(usize::MAX);
    assert_eq!(whole, read(usize::from(choice / 16) + 1));
    if let Ok(Number { start, digits, end }) = whole {
        assert!(!digits.is_empty() && digits.iter().all(|digit| char::from(*digit).is_digit(start.radix)));
        assert!((start.from.line, start.from.column) <= (end.to.line, end.to.column));
    }
}

pub(crate) fn read_number(mut reader: Reader, file: &[u8], piece: usize) -> Result<Number, Unreadable> {
    let mut collector = Collector::default();
    for piece in file.chunks(piece) {
        collector.take(reader.read(piece, false)?);
    }
    collector.take(reader.read(&[], true)?);
    Ok(collector.finish())
}

/// A query string, then a header a line.
fn request(input: &[u8]) {
    crate::http::read_request(input);
}

/// No error repeats the password.
fn database_url(input: &[u8]) {
    let ending = String::from_utf8_lossy(input);
    let error = crate::store::url_error(&format!("postgres://user:pass-zq7@localhost/{ending}"));
    assert!(ending.contains("zq") || error.is_none_or(|error| !error.contains("zq7")));
}

/// The process's cgroups, a blank line, then its mounts.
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
