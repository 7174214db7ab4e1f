//! A number ends with its argument, cell, paragraph or array, unless π goes on after it. The forms are model-made.

use super::*;

/// Each form with a number in place of `X`, its count of decimals, and the position of its fault.
fn filled(forms: &[&str]) -> Vec<(String, u64, Option<u64>)> {
    let mut cases = Vec::new();
    for (form, length) in forms.iter().flat_map(|form| [7, 9, 30].map(|length| (form, length))) {
        let text = |digits: &str| form.replace('X', &format!("3.{}", &digits[1..=length]));
        cases.push((text(&PI[0]), length as u64, None));
        cases.push((text(&changed(&PI[0], length)), length as u64, Some(length as u64)));
    }
    cases
}

fn array(form: &str, name: &str, digits: &str) -> String {
    let words: Vec<_> =
        digits.as_bytes().chunks(8).map(|it| format!("0x{}", str::from_utf8(it).unwrap())).collect();
    let lines: Vec<_> = words.chunks(4).map(|line| line.join(", ")).collect();
    form.replace('N', name).replace('W', &lines.join(",\n    "))
}

#[test]
fn a_figure_in_the_next_argument_remark_or_paragraph_is_no_part_of_the_number() {
    assert_outlines(filled(&[
        "y = scale(X, 4)",
        "format(X,12,width);",
        "clamp(low, X, 1000000)",
        "parse(\"X\", 5)",
        "X (residual 1e-12)",
        "X [drift -4e-9]",
        "X (rounds 25000)",
        "X…, p. 44",
        "X... - note 4",
        "<div>X</div><div>1987</div>",
        "<p>X</p>\n<p>1987</p>",
        "<pre>\nX\n</pre>\n<p>\n1987\n</p>",
        "<h2>X</h2><p>1987-06-05</p>",
    ]));
    assert_outlines([("pi;places\n3,141592653;9\n", 9, None)]);
}

#[test]
fn a_figure_that_could_be_more_digits_is_refused_unless_the_number_differs_anyway() {
    for (text, compared, fault) in filled(&["pi;runs\nX;400", "X,41", "X + 1", "[\n  X,\n  41\n]"]) {
        match fault {
            Some(_) => assert_outlines([(text, compared, fault)]),
            None => assert!(outline(&text).is_err_and(|reason| reason.contains("breaks off")), "{text}"),
        }
    }
}

#[test]
fn groups_and_paragraphs_in_which_pi_goes_on_are_compared() {
    assert_outlines([
        ("3.14159,26535,89", 12, None),
        ("3.14159,26530", 10, Some(10)),
        ("3.14159, 2635, 89793", 14, Some(8)),
        ("3.141,59", 5, None),
        ("3,14159;26530", 10, Some(10)),
        ("<p>3.1415926535</p><p>8979323846</p><p>2640</p>", 24, Some(24)),
        ("<p>3.1415926535</p>\n<p>8970</p>", 14, Some(14)),
    ]);
}

#[test]
fn arrays_are_joined_whatever_their_names_but_only_while_pi_goes_on() {
    let forms =
        ["long N[] = {\n    W\n};\n", "N = [\n    W,\n]\n", "let N: [u32; 8] = [\n    W,\n];\n", "N=(W)\n"];
    let names = [["d", "e", "f"], ["BOX_A", "BOX_B", "BOX_C"], ["t0", "t1", "t2"], ["dec", "add", "fee"]];
    for (form, [first, second, third]) in forms.iter().flat_map(|form| names.map(|names| (form, names))) {
        let two = |pi: &str| array(form, first, &pi[1..65]) + &array(form, second, &pi[65..129]);
        let three = |pi: &str| two(pi) + &array(form, third, &pi[129..193]);
        assert_outlines([
            (two(&PI[1]), 128, None),
            (two(&changed(&PI[1], 67)), 128, Some(67)),
            (three(&changed(&PI[1], 131)), 192, Some(131)),
        ]);
        let text = two(&PI[1]) + &array(form, third, &"7c15e0d9".repeat(8));
        assert!(matches!(outline(&text), Ok((128, None)) | Err(_)), "{text}");
    }
}

#[test]
fn groups_that_lost_their_leading_zeros_are_refused() {
    for (width, separator) in [(3, ","), (5, "\n"), (10, ", "), (19, "\n")] {
        let integer = |group| str::from_utf8(group).unwrap().parse::<u64>().unwrap().to_string();
        let groups: Vec<_> = PI[0].as_bytes()[1..=570].chunks(width).map(integer).collect();
        let outcome = outline(&groups.join(separator));
        assert!(
            outcome.as_ref().is_err_and(|reason| reason.contains("leading zeros")),
            "{width}: {outcome:?}"
        );
    }
    assert_outlines([("14159\n26535\n8793\n23846\n", 19, Some(12))]);
}

#[test]
fn positions_may_be_floats() {
    for (form, width) in [("F.0;D\n", 5), ("D,F.0\n", 20), ("F.00\tD\n", 1), ("F.0,\"D\"\n", 10)] {
        let table = |pi: &str| -> String {
            let row = |at: usize| form.replace('F', &at.to_string()).replace('D', &pi[at..at + width]);
            (1..=80).step_by(width).map(row).collect()
        };
        assert_outlines([(table(&PI[0]), 80, None), (table(&changed(&PI[0], 42)), 80, Some(42))]);
    }
}
