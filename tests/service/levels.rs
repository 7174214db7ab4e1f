use serde_json::json;

use crate::support::*;

#[test]
fn every_reference_series_has_its_constants_its_integers_and_digits() {
    let server = Server::start("--warm-digits 0");
    for expected in fixture("levels.json")["series"].as_array().unwrap() {
        let choice = format!("level={}&branch={}", expected["level"], expected["branch"].as_str().unwrap());
        let ask = |route: &str| server.json(&format!("/series/{}{route}&{choice}", expected["r"]));
        let found = ask("?precision=100");
        assert!(["z", "a", "b"].iter().all(|real| is_near(&found[real], &expected[real])), "{found}");
        assert_eq!(found.get("rational"), expected.get("rational"));

        let (run, terms, sums) =
            (ask("/pi?digits=1000"), ask("/terms?count=1&precision=100"), ask("/convergence?"));
        assert_eq!(run["value"], mpfr_text(1000));
        assert_eq!(terms["terms"][0]["value"], found["a"]);
        for reply in [&found, &run, &terms, &sums, &ask("/exact?")] {
            assert_eq!((&reply["level"], &reply["r"]), (&expected["level"], &expected["r"]));
        }
    }
}

#[test]
fn the_rest_of_a_reply_describes_the_point_that_level_1_has_there() {
    let server = Server::start("--warm-digits 0");
    for (ours, theirs) in [
        ("ramanujan?", "58?branch=positive"),
        ("89?level=3", "267?"),
        ("74?level=2", "37?branch=positive"),
        ("75?level=4", "75?branch=positive"),
        ("7?level=4&branch=positive", "28?branch=positive"),
    ] {
        let [ours, theirs] = [ours, theirs].map(|path| {
            ["?", "/exact?"].map(|route| server.json(&format!("/series/{}", path.replace('?', route))))
        });
        for field in ["x", "lambda_star", "alpha", "K", "E", "j", "t", "discriminant", "degree"] {
            assert_eq!(ours[0][field], theirs[0][field], "{field}");
        }
        assert!(["j_polynomial", "t_polynomial"].iter().all(|field| ours[1][field] == theirs[1][field]));
    }
    // PARI/GP: ellj(sqrt(-31/2)) and qfbclassno(-248).
    let half = server.json("/series/31?level=2&precision=10");
    assert_eq!(
        (&half["j"], &half["discriminant"], &half["degree"]),
        (&json!("5.534904847e10"), &json!(-248), &json!(8))
    );
}

#[test]
fn ramanujans_series_comes_last_is_in_integers_and_fills_a_store() {
    let server = Server::start("--series ramanujan");
    for (path, list) in [("/series", "series"), ("/convergence", "series"), ("/series/records", "named")] {
        assert_eq!(server.json(path)[list][5]["id"], "ramanujan");
    }
    let found = server.json("/series/ramanujan");
    assert_eq!(
        found["formula"],
        "1/Pi = 2*sqrt(2)/9801 * suminf(n = 0, (4*n)!/n!^4 * ((1103 + 26390*n)/396^(4*n)))"
    );
    assert_eq!((&found["derivation"], &found["year"]), (&json!("radicals"), &json!(1914)));
    assert!(server.value("/pi?digits=1M") == mpfr_text(1_000_000));
    assert_eq!(
        (&server.computations()[0]["series"], &server.json("/status")["level"]),
        (&json!("ramanujan"), &json!(2))
    );
    // PARI/GP: 1728 / (-640320)^3.
    assert_eq!(server.json("/series/chudnovsky")["rational"]["z"], "-1/151931373056000");
}

#[test]
fn a_numbered_series_of_a_higher_level_fills_a_store() {
    let server = Server::start("--series 1105 --level 3");
    assert!(server.value("/pi?digits=200k") == mpfr_text(200_000));
    assert_eq!(server.computations()[0]["series"], "1105 at level 3");
}

#[test]
fn what_a_level_rules_out_is_refused_with_what_would_work() {
    let server = Server::start("--warm-digits 0");
    for (path, status, words) in [
        ("/series/6?level=2", 422, "use 7 or more"),
        ("/series/7/terms?level=3", 422, "use 8 or more"),
        ("/series/8/pi?level=4", 422, "use 9 or more"),
        ("/series/1/exact?level=4&branch=positive", 422, "use 2 or more"),
        ("/convergence?series=campbell,7&level=3", 422, "use 8 or more"),
        ("/series/29?level=5", 400, "1, 2, 3, 4"),
        ("/series/campbell?level=2", 422, "its number 13260"),
        ("/series/ramanujan?level=1", 422, "of level 2"),
        ("/series/ramanujan?branch=negative", 422, "29 at level 2"),
        ("/series/30?level=2&derivation=radicals", 422, "r = 30 at level 2"),
        ("/series/1e12/pi?level=3", 422, "at level 3"),
        ("/series/7/pi?level=2&digits=5000", 422, "0.01 digits a term"),
    ] {
        server.get(path).problem(status, words);
    }
}

#[test]
fn the_ends_of_the_range_of_r_answer_at_every_level() {
    let server = Server::start("--warm-digits 0");
    for (level, least) in [(2, 7), (3, 8), (4, 9)] {
        for choice in
            [format!("{least}?"), "2?branch=positive&".into(), "1e12?".into(), "1e12?branch=positive&".into()]
        {
            let ask = |route| server.json(&format!("/series/{}level={level}", choice.replace('?', route)));
            let (rate, far) =
                (ask("?")["digits_per_term"].as_f64().unwrap(), ask("/convergence?digits=1e9&"));
            let needed = far["terms_needed"].as_f64().unwrap();
            assert!((needed * rate / 1e9 - 1.0).abs() < 0.01, "{choice} at level {level}");
        }
    }
}
