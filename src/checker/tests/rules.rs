//! What makes a match trustworthy: every number counts, and nothing is passed over in silence.

use super::*;
use crate::checker::reader::{Run, Unread};

fn whole_report(text: &str) -> Result<Report, Unreadable> {
    report(text.as_bytes(), Hints::default(), 5000)
}

#[track_caller]
fn assert_refusals<T: AsRef<str>>(cases: impl IntoIterator<Item = (T, u64, &'static str)>) {
    for (text, line, cause) in cases {
        let outcome = check(text.as_ref());
        let is_refused =
            outcome.as_ref().is_err_and(|it| it.place.line == line && it.cause.to_string().contains(cause));
        assert!(is_refused, "{:.200}: {outcome:?}", text.as_ref());
    }
}

#[test]
fn every_number_is_compared_and_the_first_that_differs_is_described() {
    let pi = &PI[0];
    let hex = &PI[1];
    for (text, matches, line, position) in [
        (format!("got  3.{}0{}\nwant 3.{}", &pi[1..25], &pi[26..40], &pi[1..60]), "-+", 1, Some(25)),
        (format!("3.{}\n3.{}0\n3.1415920000\n", &pi[1..60], &pi[1..9]), "+--", 2, Some(9)),
        (format!("a = 3.{}\nb = 3.2{}\n", &pi[1..60], &pi[2..20]), "+-", 2, Some(1)),
        (format!("{}\n{}0{}", &pi[..60], &pi[..30], &pi[31..60]), "+-", 2, Some(30)),
        (format!("3.14159\n0x3.{}\n3.141593\n", &hex[1..30]), "+++", 2, None),
        (format!("3.\n{}\npi = 3.\n1 {}\n2 {}", &hex[1..30], &pi[1..21], &pi[21..41]), "++", 3, None),
        (format!("pi = 3.{}e+00\nrest = 1.{}e-01", &pi[1..50], &pi[2..30]), "++", 1, None),
        (format!("pi 3.{}\npi_minus_3 0.{}", &pi[1..50], &pi[1..30]), "++", 1, None),
        ("{\"start\":762,\"value\":\"999999\"}\n{\"value\":\"3580\",\"start\":9}".into(), "+-", 2, Some(12)),
    ] {
        let report = whole_report(&text).unwrap();
        let signs: String = report.numbers.iter().map(|it| if it.is_match() { '+' } else { '-' }).collect();
        let first = report.verdict().first_difference.as_ref().map(|difference| difference.position);
        assert_eq!((&*signs, report.verdict().from.line, first), (matches, line, position), "{text}");
    }
    let copies = |digits: &str| format!("{digits}\n{}", &pi[20_000..20_060]);
    let far = |text: String| report(text.as_bytes(), Hints { start: Some(20_000), ..Hints::default() }, 99);
    assert!(!far(copies(&format!("got {}7 ok\nwant", &pi[20_000..20_040]))).unwrap().verdict().is_match());
}

#[test]
fn a_difference_counts_past_the_numbers_that_are_listed() {
    let report = whole_report(&("3.1415926\n".repeat(20_000) + "3.1415920")).unwrap();
    assert_eq!((report.number_count, report.numbers.len()), (20_001, 100));
    assert_eq!((report.verdict().is_match(), report.verdict().from.line), (false, 20_001));
}

#[test]
fn other_digits_are_counted_and_labels_are_not() {
    let unread = |text| whole_report(text).unwrap().unread;
    assert_eq!(unread("3.\n1: 14159 26535 (10)\n11: 89793 23846 (20)\ne0"), None);
    let longest = Run { digits: 10, from: Place { line: 3, column: 5 } };
    assert_eq!(unread("In 2024\npi = 3.14159265\ne = 2.718281828"), Some(Unread { digits: 14, longest }));
}

#[test]
fn digits_of_pi_that_belong_to_no_number_are_refused() {
    let pi = &PI[0];
    let hex = &PI[1];
    let spread = pi[700..712].chars().map(|digit| format!("{digit} / ")).collect::<String>();
    assert_refusals([
        (
            format!("// 3.{}\nchar *rest =\n  \"{}\";", &pi[1..20], &pi[61..120]),
            3,
            "from position 61 in base 10",
        ),
        (format!("note {spread}\n3.{}", &pi[1..20]), 1, "from position 700"),
        (format!("3.{}\nlast: {}", &pi[1..30_000], &pi[37_000..37_012]), 2, "from position 37000"),
        (format!("3.{}\nkey = {}", &pi[1..20], &hex[500..516]), 2, "in base 16"),
        (format!("The last digits:\n{}", &pi[900..950]), 2, "from position 900"),
    ]);
}

#[test]
fn what_touches_a_number_belongs_to_it() {
    assert_refusals([
        ("x = -3.14159265358979", 1, "minus sign"),
        ("−3.14159265358979", 1, "minus sign"),
        ("13.14159265358979", 1, "whole part"),
        ("[\"73\", \"14159265358979\"]", 1, "whole part"),
        ("1 14159265358979", 1, "label or a wrong whole part"),
        ("4\n14159265358979", 1, "label or a wrong whole part"),
        ("pi = .14159265358979", 1, "no whole part"),
        ("x.14159265358979", 1, "before this number's point"),
        ("3.14159265358979?1", 1, "breaks off"),
        ("3.14159265358979… 0000", 1, "breaks off"),
        ("3.14159265358979 oops 0000", 1, "breaks off"),
        ("3.14159265358979/2", 1, "breaks off"),
    ]);
    assert_outlines([
        ("5,14159265358979", 14, Some(0)),
        ("{ \"2\",\n  \"14159265358979\" }", 14, Some(0)),
        ("3.14159265358979 1", 15, Some(15)),
        ("3.14159265358979 (um) 32384600", 22, Some(21)),
        ("3.14159265358979 (14 digits, in 0.2 s)", 14, None),
        ("3.14159265358979 × 10^0", 14, None),
        ("- 3.14159265358979", 14, None),
    ]);
}

#[test]
fn right_digits_that_cannot_be_placed_are_refused() {
    let pi = &PI[0];
    let floats: String = (0..9).map(|at| format!("{at}e0,{}\n", &pi[at..=at])).collect();
    assert_refusals([
        (format!("3.\n{}\n...\n{}\n", &pi[1..51], &pi[50_001..50_051]), 3, "breaks off"),
        (
            format!("1: {}\n51: {}\n50001: {}\n", &pi[1..51], &pi[51..101], &pi[50_001..50_051]),
            3,
            "breaks off",
        ),
        (
            format!("{} : 50050\n{} : 50100\n", &pi[50_001..50_051], &pi[50_051..50_101]),
            1,
            "do not seem to start",
        ),
        (
            format!("char a1[] = \"{}\";\nchar a2[] = \"{}\";", &pi[..30], &pi[50_000..50_030]),
            2,
            "breaks off",
        ),
        (format!("[0, 3.{}, 0]", &pi[1..20]), 1, "breaks off"),
        (format!("{floats}1.0e1,7\n"), 10, "breaks off"),
    ]);
}

#[test]
fn an_empty_cell_or_a_name_does_not_hide_a_missing_digit() {
    let rows = |form: &str, at: usize, cell: &str| -> String {
        let digit = |position| if position == at { cell } else { &PI[0][position..=position] };
        (0..30)
            .map(|position| form.replace('N', &position.to_string()).replace('D', digit(position)))
            .collect()
    };
    for text in [
        rows("  - D\n", 24, ""),
        rows("<b class=\"d1\">D</b>", 5, ""),
        rows("N,D\n", 1, ""),
        rows("N,D\n", 0, "13"),
        rows("D N\n", 0, "73"),
        "const uint32_t c[4] = {\n0x43F6A88, 0x85A308D3, 0x13198A2E, 0x03707344 };".into(),
    ] {
        assert!(!check(&text).is_ok_and(|verdict| verdict.is_match()), "{text}");
    }
}

#[test]
fn digits_of_any_script_are_digits() {
    assert_outlines([
        ("３．１４１５９２", 6, None),
        ("π ≈ ३.१४१५९२६", 7, None),
        ("٣٫١٤١٥٩٢", 6, None),
        ("3.141592๐", 7, Some(7)),
    ]);
}

#[test]
fn binary_data_is_refused_by_name_from_its_first_piece() {
    let noise: Vec<_> = std::iter::repeat_with({
        let mut random = fastrand::Rng::with_seed(1);
        move || random.u8(..)
    })
    .take(2000)
    .collect();
    for (head, name) in [
        (&b""[..], "binary data"),
        (b"\x89PNG\r\n", "an image"),
        (b"%PDF-1.7", "PDF"),
        (b"\x1f\x8b", "compressed"),
    ] {
        let error = report(&[head, &noise, b"\n3.14159265"].concat(), Hints::default(), 64).unwrap_err();
        assert!(error.place == Place::FIRST && error.cause.to_string().contains(name), "{error}");
    }
}

#[test]
fn endless_guessing_ends_in_a_refusal() {
    let error = whole_report(&"3.14159 2653\nNote 1: 2 (3) 4\n".repeat(100_000)).unwrap_err();
    assert!(error.cause.to_string().contains("too many other numbers"), "{error}");
}

#[test]
fn a_long_candidate_that_is_nothing_like_pi_is_compared_only_so_far() {
    let verdict = check(&format!("2.{}", "7".repeat(200_000))).unwrap();
    assert_eq!(
        (verdict.compared, verdict.is_match(), verdict.counted_until.is_some()),
        (200_000, false, true)
    );
}

#[test]
fn strict_takes_digits_one_point_and_white_space() {
    let strict = |text: &str, radix, start| {
        check_in_pieces(text.as_bytes(), Hints { radix, start, is_strict: true }, 2)
    };
    for (text, radix, start, gist) in [
        (" 3.14159\r\n26535\t", None, None, (0, 10, true)),
        ("14159", None, None, (1, 5, true)),
        ("3", None, None, (0, 0, true)),
        ("3.14159 26535 10", None, None, (0, 12, false)),
        ("4.14159", None, None, (0, 5, false)),
        ("999999", None, Some(762), (762, 6, true)),
        ("3.243F", Some(16), None, (0, 4, true)),
        ("11.0010", Some(2), None, (0, 4, true)),
    ] {
        assert_eq!(
            strict(text, radix, start).map(|it| (it.start, it.compared, it.is_match())),
            Ok(gist),
            "{text}"
        );
    }
    for (text, column) in
        [("pi = 3.14", 1), ("3,14", 2), ("3.14.15", 5), ("31.4", 3), ("3.243f", 6), ("3.14…", 5), (" ", 1)]
    {
        assert_eq!(strict(text, None, None).map_err(|error| error.place.column), Err(column), "{text}");
    }
}
