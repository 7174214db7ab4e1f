use crate::support::*;

#[test]
fn each_format_has_the_bytes_of_its_route_and_no_store_is_made() {
    let (server, folder) = (Server::start("--warm-digits 0"), tempfile::tempdir().unwrap());
    for (arguments, path, formats) in [
        ("series", "/series?", "json"),
        ("series records", "/series/records?", "json csv svg"),
        ("series records --degree 3 --limit 4", "/series/records?degree=3&limit=4&", "json csv svg"),
        ("series campbell", "/series/campbell?", "json gp latex python wolfram"),
        ("series 907 radicals", "/series/907/radicals?", "json gp latex python wolfram"),
        (
            "series 3315 --derivation modular --precision 1k",
            "/series/3315?derivation=modular&precision=1k&",
            "json gp",
        ),
        (
            "series 5 exact --level 3 --branch positive",
            "/series/5/exact?level=3&branch=positive&",
            "json gp latex",
        ),
        ("series ramanujan terms --from 7 --count 3", "/series/ramanujan/terms?from=7&count=3&", "json csv"),
        (
            "series 53,040 convergence --terms 2 --digits 1M",
            "/series/53,040/convergence?terms=2&digits=1M&",
            "json csv svg",
        ),
        (
            "series campbell,58 convergence --level 4",
            "/convergence?series=campbell,58&level=4&",
            "json csv svg",
        ),
        ("series convergence", "/convergence?", "json csv"),
        ("series borwein pi --digits 500 --radix 16", "/series/borwein/pi?digits=500&radix=16&", "text"),
    ] {
        for format in formats.split(' ') {
            let done = run_in(folder.path(), &format!("{arguments} --format {format}"));
            assert_eq!((done.code, done.error.as_str()), (Some(0), ""), "{arguments}");
            assert!(
                done.out == server.get(&format!("{path}format={format}")).text(),
                "{arguments} as {format}"
            );
        }
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn without_a_format_it_prints_for_a_person() {
    for (arguments, words) in [
        ("series", "ramanujan          2     29  positive           7.98  S. Ramanujan, 1914\n"),
        ("series records", "13843  negative"),
        ("series 427 radicals", "C = -5280*(236674 + 30303*sqrt(61))\n"),
        ("series identify --z -1/640320^3 --a 13591409 --b 545140134", "chudnovsky: r = 163"),
        ("series ramanujan", "Exactly, z = 1/96059601, a/b = 1103/26390"),
        ("series campbell --precision 5", "x_3315 = -J_3315 / (1 + "),
        ("series 163 exact", "X^0   262537412640768000\n"),
        ("series campbell terms --count 2 --precision 5", "1  -1.0737e-153"),
        ("series campbell convergence --digits 1M", "Terms needed for 1000000 digits: 6499\n"),
        ("series campbell pi --digits 20", &mpfr_text(20)),
    ] {
        let out = run(arguments).out;
        assert!(out.contains(words) && !out.contains('{') && out.ends_with('\n'), "{arguments}:\n{out}");
    }
}

#[test]
fn a_mistake_exits_with_2_and_names_its_cause() {
    for (arguments, words) in [
        ("series sato", "ramanujan"),
        ("series 8 --level 4", "use 9 or more"),
        ("series -7", "negative"),
        ("series 29 --level 0", "1, 2, 3, 4"),
        ("series campbell digits", "constants, exact, radicals, terms, convergence, pi"),
        ("series campbell --count 3", "--count does not apply to constants"),
        ("series --level 2", "--level does not apply"),
        ("series campbell terms --format latex", "json, csv"),
        ("series campbell --precision 1M", "100000"),
        ("series campbell pi --digits 100M --memory-limit 10MB", "--memory-limit"),
    ] {
        let done = run(arguments);
        assert!(
            done.code == Some(2) && done.out.is_empty() && done.error.contains(words),
            "{arguments}: {}",
            done.error
        );
    }
}
