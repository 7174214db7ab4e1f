//! One binary for every parser, since each would take a minute to link. `PARSER` picks one.

#![no_main]

use std::sync::LazyLock;

use piserve::fuzzing::{PARSERS, Parser};

static CHOSEN: LazyLock<Parser> = LazyLock::new(|| {
    let wanted = std::env::var("PARSER").expect("PARSER is set");
    PARSERS.iter().find(|(name, _)| *name == wanted).expect("PARSER names a folder of seeds").1
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| CHOSEN(input));
