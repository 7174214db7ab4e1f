//! A limit on work may end in a refusal, and never in a match. The logs are model-made.

use super::*;

fn logs() -> [String; 3] {
    let mut random = fastrand::Rng::with_seed(5);
    ["task N finished in X ms\n", "N,X,0.X\n", "2031-05-06 07:08:09 worker 1 batch N loss 0.X\n"].map(
        |form| {
            let line = |line: u32| {
                form.replace('N', &line.to_string()).replace('X', &random.u32(..1000).to_string())
            };
            (0..1000).map(line).collect()
        },
    )
}

#[test]
fn a_faulty_number_is_found_after_any_count_of_figures() {
    let right = format!("reference = 3.{}\n", &PI[0][1..=30]);
    let faulty = [
        ("4.14159265358".into(), 11, 0),
        ("3.04159265358".into(), 11, 1),
        ("3.14195265358".into(), 11, 4),
        ("3.1459265358".into(), 10, 3),
        ("3.151593".into(), 6, 2),
        ("0.31405926535e1".into(), 10, 3),
        (changed(&PI[0][..14], 2), 13, 2),
        (format!("3.{}", changed(&PI[1][1..12], 1)), 11, 2),
        (format!("11.{}", changed(&PI[2][2..38], 2)), 36, 3),
        ("{\"start\":762,\"value\":\"999099\"}".into(), 6, 765),
    ];
    for log in logs() {
        assert_outlines([(format!("{log}{right}"), 30, None)]);
        assert_outlines(faulty.iter().flat_map(|(number, compared, position)| {
            [&right[..], ""]
                .map(|right| (format!("{right}{log}ours: {number}\n"), *compared, Some(*position)))
        }));
    }
}

#[test]
fn a_faulty_table_after_many_figures_is_no_match() {
    let digits = changed(&PI[0][1..=60], 2);
    for log in logs() {
        for width in [1, 2, 5, 10] {
            let table = specimens::rows(&digits, [width, 1], "", ("F: ", ""));
            let outcome = outline(&format!("3.14159265358979\n{log}Table\n{table}"));
            let is_refused = outcome.as_ref().is_err_and(|reason| reason.contains("too many other numbers"));
            assert!(is_refused || outcome == Ok((60, Some(3))), "rows of {width}: {outcome:?}");
        }
    }
}

#[test]
fn a_narrow_table_without_twelve_right_digits_in_a_column_is_no_match() {
    let digits = changed(&changed(&PI[0][1..=30], 9), 19);
    for log in logs() {
        for shape in [[1, 1], [2, 1], [5, 1], [1, 3], [2, 2]] {
            for label in [("F: ", ""), ("", " : L"), ("row N has ", "")] {
                let table = specimens::rows(&digits, shape, " ", label);
                let outcome = outline(&format!("3.14159265358979\n{log}Table\n{table}"));
                assert!(!matches!(outcome, Ok((_, None))), "{shape:?}, {label:?}: {outcome:?}");
            }
        }
    }
}

#[test]
fn a_short_second_number_with_one_slip_differs() {
    let beside = |number| format!("first try {number}\nsecond try 3.{}\n", &PI[0][1..=25]);
    let slips =
        [("3.14259", 5, 3), ("3.241593", 6, 1), ("3.141952", 6, 4), ("3.145926", 6, 3), ("8.14159", 5, 0)];
    assert_outlines(slips.map(|(number, compared, position)| (beside(number), compared, Some(position))));
    assert_outlines(
        ["3.142857", "3.14286", "3.162277", "3.15", "2.718281"].map(|other| (beside(other), 25, None)),
    );
}

#[test]
fn digits_that_the_audit_has_forgotten_are_refused() {
    let nibble = |digit: char| format!("{:04b}", digit.to_digit(16).unwrap());
    let bits: String = PI[1].chars().map(nibble).collect();
    // Each reply has the audit learn the digits around its end, and together they are more than it keeps.
    let mut replies = String::new();
    for (digits, radix) in [(&PI[0][..], 10), (&PI[1], 16), (&bits[3..], 2)] {
        for start in (17_000..digits.len() - 9000).step_by(16_000) {
            let value = &digits[start..start + 60];
            replies += &format!("{{\"radix\":{radix},\"start\":{start},\"value\":\"{value}\"}}\n");
        }
    }
    assert_eq!(outline(&replies), Ok((60, None)));
    let outcome = outline(&format!("{replies}then {}\n", &PI[0][17_100..17_130]));
    assert!(outcome.unwrap_err().contains("too many other numbers"));
}

#[test]
fn digits_too_far_on_to_try_are_refused() {
    let text = |start| format!("3.14159265\nstart: {start}\nnext {}\n", "8052".repeat(10));
    assert!(outline(&text(50_000_000)).unwrap_err().contains("far into π"));
    assert_eq!(outline(&text(1_900_000_000)), Ok((8, None)));
}
