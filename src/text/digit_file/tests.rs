//! The reader knows nothing of π, so these use the digits of e.

use proptest::prelude::*;

use super::*;
use crate::arith::testing::config;

const DIGITS: &str = "271828182845904523536";

fn read_in_pieces(bytes: &[u8], base: u32, piece: usize) -> Result<(String, Point), Unreadable> {
    let mut reader = Reader::new(base, 0);
    let mut digits = Vec::new();
    for piece in bytes.chunks(piece) {
        digits.extend(reader.read(piece, false)?);
    }
    digits.extend(reader.read(&[], true)?);
    Ok((String::from_utf8(digits).unwrap(), reader.point()))
}

fn read(text: &str) -> Result<(String, Point), Unreadable> {
    read_in_pieces(text.as_bytes(), 10, 7)
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn reads_the_ways_that_digits_are_saved() {
    for text in [
        "2.71828182845904523536",
        "\u{feff}2,71828 18284\r\n59045 23536\r\n\r\n",
        "271828182845904523536\r",
        "2,7,1,8,2,8,1,8,2,8,4,5,9,0,4,5,2,3,5,3,6",
        "20 digits of pi\n2024-01-02\nDigits: 20\n=====\n\n2.71828182845904523536...\n",
        "π = 2.718\u{2009}281\u{a0}828 459 045 235 36…",
        "PI=2.\n\n7182818284 5904523536\n\nGoodbye!\ntime = 3 ms.\n",
        "pi = 271828182845904523536",
        "Pi is 2.71828182845904523536.",
        "2.\n71828 18284 : 10\n59045 235 : 18\n36 : 20\n",
        "2.7182818284 (10)\n5904523536 [20]\n",
        "2.7182818284\t10\n5904523536    20\n",
        "2.\n1: 71828 18284\n11: 59045 2353\n20: 6\n",
        "2.\n01-10: 7182818284\n11-20: 5904523536\n",
        "2.\n0001  7182818284\n0011  5904523536\n",
        "# made by a script\n2.7182818284\\\n5904523536 # the end\n",
        "   realprecision = 38 significant digits\n%1 = \u{1b}[0;35m2.71828182845904523536\u{1b}[0m\n",
        "[1] 2.71828182845904523536",
        "pi,2.71828182845904523536",
        "Pi (2.72) to 20 places\n2.71828182845904523536\n20 digits computed in 0.5 s",
        "2.71828 18284 [10] 59045 23536 [20]",
        "2.71828 18284 10\n59045 235 18\n36",
        "     1\t2.7182818\n     2\t28459045\n     3\t23536\n",
        "--x1\r\nContent-Type: text/plain\r\n\r\n2.71828182845904523536\r\n--x1--\r\n",
        "mpf('2.71828182845904523536')",
        "Decimal('2.71828182845904523536')",
        "[2.71828182845904523536 +/- 4.1e-21]",
        "Out[1]= 2.71828182845904523536`21.",
        "2.71828182845904523536e+00",
        "\"2.71828182845904523536\"\u{1a}",
        r#"{"radix":10,"digits":20,"value":"2.71828182845904523536"}"#,
        r#"{"content": "271828182845904523536"}"#,
        "{\n  \"radix\": 10,\n  \"digits\": 20,\n  \"value\": \"2.71828182845904523536\"\n}\n",
    ] {
        assert_eq!(read(text).map(|(digits, _)| digits), Ok(DIGITS.into()), "{text:?}");
    }
}

#[test]
fn an_index_column_is_dropped_and_a_grid_of_digits_is_not() {
    for (heading, first, gap) in
        [("position,digit", 0, ","), (",0", 0, ";"), ("# b-file", 1, " "), ("n\tdigit", 1, "\t")]
    {
        let rows: String =
            DIGITS.chars().zip(first..).map(|(digit, index)| format!("{index}{gap}{digit}\n")).collect();
        assert_eq!(read(&format!("{heading}\n{rows}")).unwrap().0, DIGITS, "{heading}");
    }
    for grid in ["1\t8\t2\t8", "1 8 2 8 4\n2 0 4 5 2", "18\t28\t45\n90\t45\t23\n13\t60\t28\n19\t47\t24"] {
        assert_eq!(read(grid).unwrap().0, grid.replace(char::is_whitespace, ""));
    }
}

#[test]
fn reports_where_the_point_is() {
    assert_eq!(read("2.7"), Ok(("27".into(), Point::AfterFirstDigit)));
    assert_eq!(read(".71"), Ok(("71".into(), Point::BeforeFirstDigit)));
    assert_eq!(read("2"), Ok(("2".into(), Point::Absent)));
}

#[test]
fn reads_hex_in_either_case() {
    for text in ["0x2.B7E1 5162", "e in hex\n2.b7e15162\n", "pi = 0x2.b7e15162"] {
        assert_eq!(
            read_in_pieces(text.as_bytes(), 16, 3).map(|(digits, _)| digits),
            Ok("2b7e15162".into()),
            "{text}"
        );
    }
}

#[test]
fn reads_utf16_with_and_without_a_mark() {
    for text in
        ["\u{feff}π = 2.71828182845904523536\r\n", "2.71828182845904523536", "π = 2.71828182845904523536"]
    {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(read_in_pieces(&utf16(text, order), 10, 3).unwrap().0, DIGITS);
        }
    }
}

#[test]
fn refuses_with_the_place_and_the_cause() {
    for (text, line, column, cause) in [
        ("", 1, 1, "no digits"),
        ("just words", 1, 1, "no digits"),
        ("2.71828\r\n18x84", 2, 3, "'x' is not a digit"),
        ("2.71O28\n18284", 1, 5, "'O' is not a digit"),
        ("2.71828\nl828459045", 2, 1, "'l' is not a digit"),
        ("718x2", 1, 4, "'x' is not a digit"),
        ("2.71828...\n18284", 2, 1, "already ended"),
        ("2.71828\nPage two\n18284", 3, 1, "already ended"),
        ("27.1828", 1, 4, "already ended"),
        ("0.271828e1", 1, 10, "exponent"),
        ("2.b7e151", 1, 3, "radix 16"),
        ("2.71828:18284590", 1, 10, "position label"),
        ("2.71828 : 5 18284", 1, 13, "position label"),
        ("2.71828#18284", 1, 8, "'#' is not a digit"),
        ("2.71828+18284+59045", 1, 9, "URL-encoded"),
        ("2.71828 # 1828459045235", 1, 21, "too many digits"),
        ("2.71828\nRow 2: 18284 59045", 2, 1, "'R' is not a digit"),
        ("2.71828\nll284 59045", 2, 1, "'l' is not a digit"),
        ("First: 7182818284590452\n35360", 1, 1, "'F' is not a digit"),
        ("PK\u{3}\u{4}", 1, 1, "compressed"),
    ] {
        let error = read(text).expect_err(text);
        assert!(
            (error.line, error.column) == (line, column) && error.reason.contains(cause),
            "{text:?}: {error}"
        );
    }
    assert!(read_in_pieces(b"2.718\xa028", 10, 9).unwrap_err().reason.contains("UTF-8"));
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn any_layout_in_any_pieces_gives_the_digits_back(
        fraction in prop_oneof!["[0-9]{11,200}", "[0-9]{4000,9000}"], group in 1..12usize, groups in prop_oneof![2..12usize, Just(9000)],
        title in "(pi to 50 places\n)?(π = )?", newline in "\r?\n", labelled in any::<bool>(), piece in 1..5000usize,
    ) {
        let mut text = format!("{title}2.");
        for (index, line) in fraction.as_bytes().chunks(group * groups).enumerate() {
            let words: Vec<_> = line.chunks(group).map(String::from_utf8_lossy).collect();
            let label = if labelled { format!(" : {}", index * group * groups + line.len()) } else { String::new() };
            text += &format!("{}{label}{newline}", words.join(" "));
        }
        prop_assert_eq!(read_in_pieces(text.as_bytes(), 10, piece).map(|(digits, _)| digits), Ok(format!("2{fraction}")));
    }

    #[test]
    fn one_stray_character_never_hides_the_digits_after_it(
        before in "[0-9]{12,60}", stray in "[ -/:-~±…\u{1b}]", after in "[1-9][0-9]{11,60}",
    ) {
        let found = read(&format!("2.{before}{stray}{after}"));
        let all = format!("2{before}{after}");
        prop_assert!(found.is_err() || found.unwrap().0 == all);
    }

    #[test]
    fn noise_never_panics_and_never_depends_on_the_pieces(
        bytes in prop_oneof![any::<Vec<u8>>(), "[0-9 .,:\\n\\rexπ=(\\[\"\u{1b}\\t-]{0,60}".prop_map(String::into_bytes)],
        hex in any::<bool>(), piece in 1..9usize,
    ) {
        let base = if hex { 16 } else { 10 };
        prop_assert_eq!(read_in_pieces(&bytes, base, piece), read_in_pieces(&bytes, base, 1000));
    }
}
