//! Whole files through the reader and the comparison. The expected digits are MPFR's.

mod generated;
mod layouts;
mod limits;
mod rules;
mod tokens;

use std::sync::LazyLock;

use rug::float::{Constant, Round};
use rug::ops::Pow;
use rug::{Float, Integer};

use super::*;
use crate::checker::reader::{Hints, Place, Unreadable};

const KNOWN: usize = 80_000;

/// The whole part and the digits after it, in radix 10, 16 and 2.
static PI: LazyLock<[String; 3]> = LazyLock::new(|| {
    let pi = Float::with_val(4 * KNOWN as u32 + 200, Constant::Pi);
    [10u32, 16, 2].map(|radix| {
        let scaled = pi.clone() * Integer::from(radix).pow(KNOWN as u32);
        scaled.to_integer_round(Round::Down).unwrap().0.to_string_radix(radix as i32)
    })
});

fn report(file: &[u8], hints: Hints, piece: usize) -> Result<Report, Unreadable> {
    specimens::check(file, hints, piece, [PI[0].as_bytes(), PI[1].as_bytes()])
}

fn check_in_pieces(file: &[u8], hints: Hints, piece: usize) -> Result<Verdict, Unreadable> {
    report(file, hints, piece).map(|report| report.verdict().clone())
}

fn check(text: &str) -> Result<Verdict, Unreadable> {
    check_in_pieces(text.as_bytes(), Hints::default(), 7)
}

/// The digits compared and the first difference, or the refusal.
fn outline(text: &str) -> Result<(u64, Option<u64>), String> {
    let verdict = check(text).map_err(|error| error.to_string())?;
    Ok((verdict.compared, verdict.first_difference.map(|difference| difference.position)))
}

/// Each case has a text, the digits that are compared, and the first difference.
#[track_caller]
fn assert_outlines<T: AsRef<str>>(cases: impl IntoIterator<Item = (T, u64, Option<u64>)>) {
    let mut failures = String::new();
    for (text, compared, position) in cases {
        let (text, found) = (text.as_ref(), outline(text.as_ref()));
        if found != Ok((compared, position)) {
            failures += &format!("\n{:?}: {found:?}", &text[..text.floor_char_boundary(150)]);
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

/// A copy of `digits` with the digit at `at` changed.
fn changed(digits: &str, at: usize) -> String {
    let other = if &digits[at..=at] == "0" { "7" } else { "0" };
    [&digits[..at], other, &digits[at + 1..]].concat()
}

#[test]
fn a_file_that_is_wrong_from_its_first_digits_gets_its_true_first_difference() {
    assert_outlines([
        ("4.14", 2, Some(0)),
        ("3.15", 2, Some(2)),
        ("3.243", 3, Some(1)),
        ("0.14159265358979", 14, Some(0)),
        ("Result:\n4.14159265358979\n", 14, Some(0)),
        ("414159265358979", 14, Some(0)),
        ("4 1 4 1 5 9 2 6 5 3 5", 10, Some(0)),
        ("20 digits\n\n2.71828182845904523536\n", 20, Some(0)),
        ("Digits: 1000\n27182 81828 45904\n", 15, Some(1)),
        ("2024-01-02\n27182 81828 45904\n", 15, Some(1)),
        ("Digits of pi: 1000000\n3.15", 2, Some(2)),
        ("0.3241592653589793e1", 15, Some(1)),
        ("3.1415 0000 0000 0000 0000 0000 0000", 28, Some(5)),
        ("1 4 1 5 9 2 6 5 7\n3 5 8 9 7 9 3 2\n3 8 4 6 2 6 4 3", 25, Some(9)),
    ]);
}

#[test]
fn wrong_digits_at_the_end_are_not_taken_for_a_footer() {
    assert_outlines([
        ("3141592653\t:10\n5897932384\t:20\n6264338327\t:30\n1         \t:31", 30, Some(30)),
        ("pi = 3.1415926535&\n  &8979323846&\n  &2643383279&\n  &777_qp\n", 33, Some(31)),
        ("Const PI = \"3.1415926535\" & _\n  \"0000000000\"", 20, Some(11)),
        ("| 1-10 | `1415926535` |\n| 11-20 | `0000000000` |\n", 20, Some(11)),
        (
            "INSERT INTO pi VALUES (1, '1415926535');\nINSERT INTO pi VALUES (2, '0000000000');\n",
            20,
            Some(11),
        ),
        ("3.1415926535\n8979323846\n\nPage 1\n\n0643383279\n0000000000\n", 40, Some(21)),
        ("3.1415926535=\n0000000000", 20, Some(11)),
        ("1 3\n2 0\n3 4\n4 1\n5 5\n6 9\n7 2\n8 6\n9 5\n10 3\n11 5\n12 8\n13 9\n14 7\n15 9", 14, Some(1)),
    ]);
}

#[test]
fn an_exponent_or_an_error_bound_takes_no_digit_with_it() {
    assert_outlines([
        ("3.14e+00", 2, None),
        ("3.14159\n26535\n7e+00", 11, Some(11)),
        ("3.14159\n26535\n89794E-00", 15, Some(15)),
        ("3.1 4 1 5 9 2 +/- 1e-50", 6, None),
        ("3.14159 (5)\n26535 (10) ± 1e-50", 10, None),
        ("3.14 15 92 65`50.", 8, None),
    ]);
}

#[test]
fn a_few_rows_are_enough_to_tell_labels_from_digits() {
    assert_outlines([
        ("3.\n1: 1 4 1 5 9 2 6 5 3 5", 10, None),
        ("1 14159265358979323846\n2 26", 22, None),
        ("3.\n1 2\n2 4\n3 3\n4 f\n5 6\n6 a\n7 8\n8 8\n9 8\n10 5\n", 10, None),
        ("3.141 592 653 589 793 238 462 643 383 28", 29, None),
        ("3.14 15 2\n92 65 3\n5", 11, Some(5)),
        ("%1 = 3,8850111479833277", 16, Some(1)),
        ("9 (1)", 1, Some(1)),
        ("3.\n1: 15", 2, Some(2)),
    ]);
}

#[test]
fn short_numbers_count_only_where_they_are_plainly_meant() {
    for (text, compared) in [
        ("3", 0),
        ("14", 2),
        (".14", 2),
        ("pi = 3", 0),
        ("%1 = 3.1", 1),
        ("Pi is 3.14.", 2),
        ("My digits\n314\n", 2),
    ] {
        assert_eq!(outline(text), Ok((compared, None)), "{text:?}");
    }
    for text in [
        "",
        "just words",
        "Notes\n[1] see the manual",
        "Chapter 3",
        "Notes\n3\nmore",
        "14 days, 314 pages",
        "1. Intro",
        "value = 1",
        "version = \"3.1\"",
    ] {
        assert!(outline(text).unwrap_err().contains("no digits of π"), "{text:?}");
    }
}

#[test]
fn the_radix_and_the_start_come_from_the_digits_or_from_the_file() {
    let hex_words =
        "static const long table[] = {\n 0x243f6a88L, 0x85a308d3L,\n 0x13198a2eL, 0x03707344L\n};";
    for (text, radix, start, compared) in [
        ("0x3.243F 6A88", 16, 0, 8),
        ("pi in hex\n3.243f6a88\n", 16, 0, 8),
        (hex_words, 16, 1, 32),
        ("11.\n\n00100100 00111111 01101010", 2, 0, 24),
        ("  1100100100\n  0011111101\n", 2, 0, 18),
        ("1: 00100100\n9: 00111111\n17: 01101010\n", 2, 1, 24),
        ("pi(0,7)=\n0.31415926535e1", 10, 0, 10),
        (r#"{"radix":10,"start":762,"digits":2,"value":"99"}"#, 10, 762, 2),
        (r#"{"radix":"10","start":"762","digits":"2","value":"99"}"#, 10, 762, 2),
        (r#"{"radix":16,"start":2,"digits":3,"value":"43f"}"#, 16, 2, 3),
        (r#"{"radix":2,"start":3,"digits":4,"value":"1001"}"#, 2, 3, 4),
        (r#"{"radix":16,"digits":2,"value":"3.24"}"#, 16, 0, 2),
        (&format!("start: 50000\n{}\n", &PI[0][50_000..50_030]), 10, 50_000, 30),
        (&format!("start=1700000000\n{}\n", &PI[0][1..=30]), 10, 1, 30),
    ] {
        let verdict = check(text).map(|it| (it.radix, it.start, it.compared, it.first_difference));
        assert_eq!(verdict, Ok((radix, start, compared, None)), "{text:?}");
    }
    let given = |text: &str, radix, start| {
        check_in_pieces(text.as_bytes(), Hints { radix, start, is_strict: false }, 9)
    };
    assert_eq!(
        given(&PI[1][50_000..50_040], None, Some(50_000)).map(|it| (it.radix, it.differences)),
        Ok((16, 0))
    );
    assert_eq!(given("3.24", Some(16), None).map(|it| it.differences), Ok(0));
    assert!(
        given("3.243f6a88", Some(10), None)
            .unwrap_err()
            .cause
            .to_string()
            .contains("'f' is not a digit in base 10")
    );
    assert!(given("3.14", None, Some(50)).unwrap_err().cause.to_string().contains("point"));
}

#[test]
fn the_verdict_says_what_was_read_and_how_it_differs() {
    let verdict = check("Notes\n\n  π = 3.14159\n26535.\nThe end").unwrap();
    assert_eq!((verdict.from, verdict.to), (Place { line: 3, column: 7 }, Place { line: 4, column: 5 }));
    let pi = &PI[0];
    for (digits, kind, differences) in [
        (format!("{}0{}0{}", &pi[..5], &pi[6..20], &pi[21..30]), Kind::Wrong, Some(2)),
        (format!("{}{}", &pi[..5], &pi[6..30]), Kind::Missing { digits: 1 }, None),
        (format!("{}0{}", &pi[..5], &pi[5..30]), Kind::Extra { digits: 1 }, None),
        (format!("{}{}", &pi[..5], &pi[35..90]), Kind::Missing { digits: 30 }, None),
        (format!("{}{}", &pi[..5], &pi[6..8]), Kind::Missing { digits: 1 }, Some(2)),
    ] {
        let verdict = check(&digits).unwrap();
        let difference = verdict.first_difference.unwrap();
        assert_eq!((difference.position, difference.kind, &*difference.before), (5, kind, "31415"));
        assert!(digits[6..].starts_with(&difference.after) && !difference.after.is_empty());
        let by_hand = digits.bytes().zip(pi.bytes()).filter(|(a, b)| a != b).count() as u64;
        assert_eq!(verdict.differences, differences.unwrap_or(by_hand));
    }
}

#[test]
fn reads_utf16_with_and_without_a_mark() {
    for text in
        ["\u{feff}π = 3.14159265358979323846\r\n", "3.14159265358979323846", "π = 3.14159265358979323846"]
    {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<_> = text.encode_utf16().flat_map(order).collect();
            assert_eq!(
                check_in_pieces(&bytes, Hints::default(), 3).map(|it| (it.compared, it.differences)),
                Ok((20, 0))
            );
        }
    }
}

#[test]
fn refuses_with_the_place_and_the_cause() {
    let pi = &PI[0];
    for (text, line, column, cause) in [
        ("3.14159\r\n26x35", 2, 3, "'x' is not a digit"),
        ("3.14\n1x", 2, 2, "'x' is not a digit"),
        ("3.14O59\n26535", 1, 5, "'O' is not a digit"),
        ("3.14159\nl653589793", 2, 1, "'l' is not a digit"),
        ("3.14159\nll535 89793", 2, 1, "'l' is not a digit"),
        ("3.1415x926535897932384626", 1, 7, "'x' is not a digit"),
        ("3.14159265E+05", 1, 11, "'E' is not a digit"),
        ("3.14159#26535", 1, 8, "'#' is not a digit"),
        ("31.415926535897", 1, 1, "whole part has too many digits"),
        ("3.14159265358979?11111111111111", 1, 17, "not a digit"),
        ("11.0010010000112111011010101", 1, 16, "'2' is not a digit in base 2"),
        (&format!("{}\nPage 2 of 2\n{}", &pi[..9000], &pi[9050..]), 3, 1, "look like π's from position 9050"),
        (&format!("{}x{}", &pi[..70_000], &pi[70_001..]), 1, 70_001, "'x' is not a digit"),
        ("PK\u{3}\u{4}", 1, 1, "compressed"),
    ] {
        let error = check(text).expect_err(text);
        assert!(
            error.place == Place { line, column } && error.cause.to_string().contains(cause),
            "{text:.60?}: {error}"
        );
    }
    assert!(
        check_in_pieces(b"3.141\xa059", Hints::default(), 9).unwrap_err().cause.to_string().contains("UTF-8")
    );
}

#[test]
fn the_longest_number_is_described_wherever_it_stands() {
    let pi = &PI[0];
    let log = "step 12 took 0.25 s, 31 left\n".repeat(5000);
    for text in [
        format!("{log}3.{}\n{log}", &pi[1..=70_000]),
        format!("3.{}\n\n3.{}\n\n3.{}", &pi[1..=66_000], &pi[1..=70_000], &pi[1..=68_000]),
        format!(
            "3.\r\n{}",
            pi.as_bytes()[1..=70_000]
                .chunks(70)
                .map(|line| str::from_utf8(line).unwrap())
                .collect::<Vec<_>>()
                .join("\r\n")
        ),
        format!("3.{}{}{}", &pi[1..=100], " ".repeat(40_000), &pi[101..=70_000]),
    ] {
        let verdict = check_in_pieces(text.as_bytes(), Hints::default(), 5000).unwrap();
        assert_eq!((verdict.compared, verdict.differences), (70_000, 0));
    }
}

/// A file of y-cruncher's, with garbage in its last word and after it.
fn ycd(radix: u32, size: usize, block: usize, total: usize) -> Vec<u8> {
    let header = format!(
        "#Compressed Digit File\r\n\r\nFileVersion:\t1.1.0\r\n\r\nBase:\t{radix}\r\n\r\nFuture:\tkey\r\n\r\n\
         TotalDigits:\t{total}\r\n\r\nBlocksize:\t{size}\r\nBlockID:\t{block}\r\n\r\nEndHeader\r\n\r\n\0"
    );
    let last = if total == 0 { (block + 1) * size } else { total };
    let digits = &PI[usize::from(radix == 16)][block * size + 1..=last];
    let width = if radix == 10 { 19 } else { 16 };
    let word = |digits: &[u8]| {
        u64::from_str_radix(&format!("{:7<width$}", str::from_utf8(digits).unwrap()), radix).unwrap()
    };
    header
        .bytes()
        .chain(digits.as_bytes().chunks(width).flat_map(|digits| word(digits).to_le_bytes()))
        .chain([0xff; 21])
        .collect()
}

#[test]
fn reads_ycd_files_and_refuses_damaged_ones() {
    let read = |file: &[u8]| check_in_pieces(file, Hints::default(), 13);
    for (radix, block, total, compared) in [(10, 0, 0, 20_000), (16, 2, 0, 20_000), (10, 3, 60_123, 123)] {
        let verdict = read(&ycd(radix, 20_000, block, total))
            .map(|it| (it.radix, it.start, it.compared, it.differences));
        assert_eq!(verdict, Ok((radix, 20_000 * block as u64 + 1, compared, 0)));
    }
    let file = ycd(10, 1000, 0, 0);
    let replaced = |old: &str, new: &str| {
        let at = memchr::memmem::find(&file, old.as_bytes()).unwrap();
        [&file[..at], new.as_bytes(), &file[at + old.len()..]].concat()
    };
    for (file, cause) in [
        (file[..300].to_vec(), "cut short"),
        (file[..50].to_vec(), "header"),
        ([&file[..200], &[0xff; 400]].concat(), "damaged"),
        (replaced("Base:\t10", "Base:\t7"), "Base cannot be \"7\""),
        (replaced("BlockID", "Block"), "lacks BlockID"),
        (replaced("BlockID:\t0", "BlockID:\t18446744073709551615"), "past the end"),
        (replaced("1.1.0", "2.0.0"), "version"),
    ] {
        assert!(read(&file).unwrap_err().cause.to_string().contains(cause), "{cause}");
    }
}
