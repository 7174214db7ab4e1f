//! What `scripts/fuzz` runs on each parser. No input may panic one, or break the rule beside it.

use crate::arith::Radix;
use crate::series::Series;
use crate::service::Pattern;
use crate::text::digit_file::Reader;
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

/// The first byte picks a radix and a size of piece. The size must not change what is read.
fn digit_file(input: &[u8]) {
    let Some((choice, file)) = input.split_first() else { return };
    let base = if choice % 2 == 0 { 10 } else { 16 };
    let read = |size: usize| {
        let (mut reader, mut digits) = (Reader::new(base, 0), Vec::new());
        for piece in file.chunks(size) {
            digits.extend(reader.read(piece, false).ok()?);
        }
        digits.extend(reader.read(&[], true).ok()?);
        Some((digits, reader.point()))
    };
    let whole = read(usize::MAX);
    assert_eq!(whole, read(usize::from(choice / 2) + 1));
    assert!(whole.is_none_or(|(digits, _)| digits.iter().all(|digit| char::from(*digit).is_digit(base))));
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
