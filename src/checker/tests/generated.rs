//! Right and wrong digits in generated surroundings.

use proptest::prelude::*;
use proptest::sample::select;

use super::specimens::{LABELS, PROSE, SEPARATORS, Specimen, rows};
use super::*;
use crate::arith::testing::config;

fn prose() -> impl Strategy<Value = String> {
    let line =
        (select(PROSE), 0..3000u32).prop_map(|(line, number)| line.replace('N', &number.to_string()) + "\n");
    prop::collection::vec(line, 0..5).prop_map(|lines| lines.concat())
}

/// Digits after the point: right, or with one wrong, missing or extra, or wrong from some place on.
fn fraction() -> impl Strategy<Value = String> {
    (prop_oneof![4 => 400..1500usize, 1 => 9000..12_000usize], 0..5, 0.0..1.0f64, any::<u64>()).prop_map(
        |(length, fault, share, seed)| {
            let mut digits = PI[0][1..=length].to_owned();
            let mut random = fastrand::Rng::with_seed(seed);
            let at = (share.powi(4) * length as f64) as usize;
            match fault {
                0 => {}
                1 => digits.replace_range(at..=at, &random.digit(10).to_string()),
                2 => digits.replace_range(at..=at, ""),
                3 => digits.insert(at, random.digit(10)),
                _ => digits.replace_range(
                    at.max(5)..,
                    &(at.max(5)..length).map(|_| random.digit(10)).collect::<String>(),
                ),
            }
            digits
        },
    )
}

#[test]
fn a_faulty_file_never_matches_and_a_right_one_is_never_called_wrong() {
    let mut random = fastrand::Rng::with_seed(13260);
    let mut right = 0;
    let mut read_whole = 0;
    for _ in 0..4000 {
        let specimen = Specimen::new(&mut random, [&PI[0][..40_000], &PI[1][..40_000]], &[]);
        let outcome = report(specimen.text.as_bytes(), Hints::default(), random.usize(1..5000));
        specimen.assert_claims(&outcome);
        let lengths = outcome.map(|report| report.numbers.iter().map(|number| number.compared).collect());
        right += usize::from(specimen.is_right);
        read_whole += usize::from(specimen.is_right && lengths == Ok(specimen.lengths));
    }
    // A checker that refused every file would pass the assertions above, so most right files must be read whole.
    assert!(100 * read_whole >= 98 * right, "{read_whole} of {right} right files were read whole");
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn surroundings_do_not_change_the_verdict(
        fraction in fraction(), header in prose(), footer in prose(), whole in select(&["3.\n", "pi = 3.\n\n", ""][..]),
        group in select(&[1, 4, 5, 10][..]), groups in 3..=8usize, separator in select(SEPARATORS), label in select(LABELS),
        newline in "\r?\n", piece in 1..5000usize,
    ) {
        // Without a point, digits that go wrong at once cannot be told from a number just above them.
        let whole = if fraction.starts_with(&PI[0][1..13]) || header.is_empty() { whole } else { "3.\n" };
        let text = header + whole + &rows(&fraction, [group, groups], separator, label);
        let text = (text + &footer).replace('\n', &newline);

        let essence = |verdict: Verdict| (verdict.start, verdict.compared, verdict.rounded, verdict.differences, verdict.first_difference);
        let bare = check(&format!("{}{fraction}", if whole.is_empty() { "" } else { "3." })).map(essence);
        let wrapped = check_in_pieces(text.as_bytes(), Hints::default(), piece).map(essence);
        prop_assert!(wrapped == bare, "{wrapped:?} for {bare:?}: {:?} … {:?}", text.chars().take(150).collect::<String>(), &text[text.floor_char_boundary(text.len() - 150)..]);
    }

    #[test]
    fn one_stray_character_never_hides_the_digits_after_it(
        at in prop_oneof![12..60usize, 9000..9050usize], stray in "[ -/:-~±…\u{1b}]", more in 12..60usize, is_right in any::<bool>(),
    ) {
        let after = if is_right { &PI[0][at..at + more] } else { &PI[0][at + 500..][..more] };
        let found = outline(&format!("3.{}{stray}{after}", &PI[0][1..at]));
        prop_assert!(found.is_err() || found.unwrap().0 == (at - 1 + more) as u64);
    }

    #[test]
    fn noise_never_panics_and_never_depends_on_the_pieces(
        bytes in prop_oneof![any::<Vec<u8>>(), "(3.14159|[0-9 .,:\\n\\rexπ=(\\[\"\u{1b}\\t-]){0,60}".prop_map(String::into_bytes)],
        radix in select(&[None, Some(16), Some(2)][..]), piece in 1..9usize,
    ) {
        let hints = Hints { radix, ..Hints::default() };
        prop_assert_eq!(check_in_pieces(&bytes, hints, piece), check_in_pieces(&bytes, hints, 1000));
    }
}
