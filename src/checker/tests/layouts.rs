//! The same digits, right and wrong, in many forms. The forms are model-made.

use super::*;

/// Fills each `_` with the next digit of `digits`. A `~` stands for an underscore.
fn filled(form: &str, digits: &str) -> String {
    let mut digits = digits.chars();
    form.chars()
        .map(|c| if c == '_' { digits.next().unwrap() } else { c })
        .collect::<String>()
        .replace('~', "_")
}

/// Templates for [`filled`], each with room for a whole digit and 20 more.
const FORMS: &[&str] = &[
    "_.____________________",
    "\u{feff}_,_____ _____\r\n_____ _____\r\n\r\n",
    "_____________________\r",
    "_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_",
    "[_, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _]",
    "20 digits of pi\n2024-01-02\nDigits: 20\n=====\n\n_.____________________...\n",
    "20 digits of pi\n2024-01-02\nDigits: 20\n_____________________\n",
    "π = _.___\u{2009}___\u{a0}___ ___ ___ ___ __…",
    "PI=_.\n\n__________ __________\n\nGoodbye!\ntime = 3 ms.\n",
    "pi = _____________________",
    "Pi is _.____________________.",
    "_.\n_____ _____ : 10\n_____ ___ : 18\n__ : 20\n",
    "_.__________ (10)\n__________ [20]\n",
    "_.__________\t10\n__________    20\n",
    "_.\n1: _____ _____\n11: _____ ____\n20: _\n",
    "_.\n01-10: __________\n11-20: __________\n",
    "_.\n0001  __________\n0011  __________\n",
    "# made by a script\n_.__________\\\n__________ # the end\n",
    "_.__________\n# line 2 of 2\n__________\n",
    "   realprecision = 38 significant digits\n%1 = \u{1b}[0;35m_.____________________\u{1b}[0m\n",
    "[1] _.____________________",
    "pi,_.____________________",
    "Pi (3.14) to 20 places\n_.____________________\n20 digits computed in 0.5 s",
    "_._____ _____ [10] _____ _____ [20]",
    "_._____ _____ 10\n_____ ___ 18\n__",
    "     1\t_._______\n     2\t________\n     3\t_____\n",
    "--x1\r\nContent-Type: text/plain\r\n\r\n_.____________________\r\n--x1--\r\n",
    "mpf('_.____________________')",
    "[_.____________________ +/- 4.1e-21]",
    "Out[1]= _.____________________`21.",
    "_.____________________e+00",
    "_.\n\n__________ __________\ne0\n",
    "\"_.____________________\"\u{1a}",
    "#define PI _.____________________L\n#define N 7\n",
    "const PI: f64 = _.____________________f64;",
    "real(8), parameter :: pi = _.____________________~8",
    "set~str(x, \"_.____________________\", 10, NEAREST);",
    "{\"pi\": \"_.____________________\", \"0\": \"zero\"}",
    "assert~near(_.____________________, pi(), 1e-15);",
    "$\\pi = _.____________________~{10}$",
    "real(8) :: pi = _.____________________d0",
    "String pi = \"_.__________\"\n    + \"__________\";",
    "$pi = <<< END\n_.____________________\nEND;\necho \"\\033[1;32m\";",
    "<h1>Pi</h1>\n<p>_._____<br>\n_____<br>\n_____<br>\n_____<br>\n</p><h2>12 facts</h2>",
    "\"_._____\\n_____\\n_____\\n_____\\n\"",
    "Mean  m:  4.50000000000000\nData: Y\n-----\n _\n _\n _\n _\n _\n _\n _\n _\n _\n _\n _\n _\n _\n _\n _\n _\n _\n _\n _\n _\n _\n",
    r#"{"radix":10,"digits":20,"value":"_.____________________"}"#,
    "{\"content\": \"_______\"}\n{\"content\": \"_______\"}\n{\"content\": \"_______\"}\n",
    "{\n  \"short\": \"3.14159\",\n  \"long\": \"_.____________________\",\n  \"fraction\": \"22/7\"\n}\n",
    "pi = _.____________________\ne = 2.71828182845904523536\n",
    "sha256: 9f86d081884c7d659a2feaa0c55ad015\n_____________________\nchecksum 12345678901234567890\n",
];

#[test]
fn each_form_gives_the_verdict_of_its_digits() {
    // The digits are right, wrong at one place, wrong from the start, or those of e.
    let cases = [
        (&PI[0][..21], None),
        ("314159265358979328846", Some(17)),
        ("324159265358979323846", Some(1)),
        ("314159265112358132134", Some(9)),
    ];
    assert_outlines(FORMS.iter().flat_map(|form| cases.map(|(digits, at)| (filled(form, digits), 20, at))));
}

#[test]
fn columns_beside_the_digits_are_dropped_and_a_grid_of_digits_is_not() {
    let rows = |row: &dyn Fn(usize, char) -> String| -> String {
        PI[0][1..=150].chars().zip(1..).map(|(digit, position)| row(position, digit)).collect()
    };
    let parity = |digit: char| ["even", "odd"][digit as usize % 2];
    let tables = [
        format!("position,digit\n{}", rows(&|position, digit| format!("{position},{digit}\n"))),
        format!("digit;position\n{}", rows(&|position, digit| format!("{digit};{position}\n"))),
        format!("digit,position\n{}", rows(&|position, digit| format!("{digit},{position}\n"))),
        format!(",0\n{}", rows(&|position, digit| format!("{},{digit}\n", position - 1))),
        rows(&|position, digit| format!("{position:4} {digit}\n")),
        rows(&|position, digit| format!("{position},{digit},{}\n", parity(digit))),
        rows(&|position, digit| format!("{position},{digit},{}\n", position * position % 977)),
        rows(&|position, digit| format!("{position},{digit},{}\n", ["Noë, née Tî", "x"][position % 2])),
        rows(&|position, digit| format!("{digit}E+00,{position}\n")),
        rows(&|position, digit| format!("{},{position},{digit}\n", position - 1)),
        rows(&|position, digit| format!("{{\"position\":{position},\"digit\":{digit}}},")),
        rows(&|position, digit| format!("<tr><td>{position}</td><td>{digit}</td></tr>\n")),
        rows(&|position, digit| format!("| {position} | {digit} |\n")),
        rows(&|position, digit| format!("12:{:02}:{:02} digit {digit}\n", position / 7, position * 13 % 60)),
        rows(&|position, digit| format!("{digit}{}", if position % 5 == 0 { '\n' } else { '\t' })),
    ];
    assert_outlines(tables.map(|text| (text, 150, None)));
    assert_eq!(outline("1,1\n2,4\n3,1\n4,5\n"), Ok((4, None)));
}

/// What stands before the rows, how many digits each has, the form of one, and what follows them. `D` is a
/// row's digits, `F` and `L` are its first and last position, and `X` is an unrelated figure.
const RECORDS: &[(&str, usize, &str, &str)] = &[
    ("[\n", 1, "  {\n    \"position\": F,\n    \"digit\": D\n  },\n", "]"),
    ("[\n", 1, "  {\n    \"position\": F,\n    \"digit\": D,\n    \"score\": X\n  },\n", "]"),
    ("{", 1, "\"F\": D, ", "}"),
    ("insert into pi values ", 1, "(F,D),", ""),
    ("position,digit\n", 1, "F,D.0\n", ""),
    ("", 1, "D.000000e+00\n", ""),
    ("<?xml version=\"1.0\"?>\n<pi>\n", 1, "  <digit n=\"F\">D</digit>\n", "</pi>"),
    ("3.", 5, "<span style=\"margin-left:.25em\">D</span>", ""),
    ("<table>\n", 20, "<tr>\n<td>F</td>\n<td>D</td>\n</tr>\n", "</table>"),
    ("3.\n", 50, "digits F to L:\nD\n\n", ""),
    ("3.\n", 50, "D\n--- L ---\n", ""),
    ("3.\n", 40, "page X of 99\n\nD\n\n", ""),
    ("start,digits,note\n", 20, "F,D,seen twice\n\n", ""),
    ("", 25, "\\scalebox{1.5}{D}\n", ""),
    ("", 100, "\\scalebox{1.5}{D}\n", ""),
    ("", 10, "2024-03-01 12:00:X info chunk D\n", ""),
    ("", 20, "%s a000001 D\n", "%n a000001 the end"),
    ("s = \"3.\"\n", 40, "s += \"D\"\n", "print(s[:10])"),
    ("/* 3.\n", 50, " * D\n", " */\nint x = 5;"),
    ("$\\pi = 3.", 5, "D\\,", "\\ldots$ (see p. 12)"),
    ("3.", 5, "D·", ""),
];

#[test]
fn records_of_any_kind_give_the_verdict_of_their_digits() {
    let text = |(head, width, form, foot): (&str, usize, &str, &str), digits: &str| {
        let row = |(row, digits): (usize, &[u8])| {
            let fields =
                [("F", row * width + 1), ("L", row * width + digits.len()), ("X", 10 + row * row * 7 % 47)];
            let form = fields
                .iter()
                .fold(form.to_owned(), |form, (name, value)| form.replace(name, &value.to_string()));
            form.replace('D', str::from_utf8(digits).unwrap())
        };
        format!("{head}{}{foot}", digits.as_bytes().chunks(width).enumerate().map(row).collect::<String>())
    };
    let digits = |fault: Option<u64>| {
        let mut digits = PI[0][1..=200].to_owned();
        fault.inspect(|at| digits.replace_range(*at as usize - 1..*at as usize, "0"));
        digits
    };
    let faults = [None, Some(2), Some(76), Some(200)];
    assert_outlines(RECORDS.iter().flat_map(|record| faults.map(|at| (text(*record, &digits(at)), 200, at))));
}
