use serde_json::json;

use crate::support::*;

#[test]
fn every_reference_constant_and_error() {
    let server = Server::start("--warm-digits 0");
    for (id, expected) in fixture("series.json").as_object().unwrap().iter().filter(|(id, _)| *id != "origin")
    {
        let found = server.json(&format!("/series/{id}?precision=200"));
        assert_eq!(found["derivation"], if id == "7" { "modular" } else { "radicals" });
        for fact in ["r", "branch", "digits_per_term"] {
            assert_eq!(found[fact], expected[fact], "{id} {fact}");
        }
        for real in ["z", "a", "b", "x", "lambda_star", "alpha", "j", "t", "K", "E"] {
            assert!(is_near(&found[real], &expected[real]), "{id} {real}: {}", found[real]);
        }
        let sums = server.json(&format!("/series/{id}/convergence?terms=6"));
        for (index, error) in expected["errors"].as_array().unwrap().iter().enumerate() {
            assert!(is_near(&sums["partial_sums"][index]["error"], error), "{id} after {index}");
        }
    }
}

#[test]
fn the_papers_figures() {
    let server = Server::start("--warm-digits 0");
    let found = server.json("/series/campbell/convergence?terms=3&digits=306");
    assert_eq!(format!("{:.4}", found["digits_per_term"].as_f64().unwrap()), "153.8732");
    assert_eq!(
        found["partial_sums"][0],
        json!({"terms": 1, "error": "1.0737072e-153", "correct_digits": 152, "gained": 152})
    );
    assert_eq!(
        found["partial_sums"][1],
        json!({"terms": 2, "error": "-1.1515534e-307", "correct_digits": 306, "gained": 154})
    );
    assert_eq!(found["terms_needed"], 2);

    let steps = server.json("/series/campbell")["steps"].clone();
    let names: Vec<_> = steps.as_array().unwrap().iter().map(|step| step["name"].as_str().unwrap()).collect();
    assert_eq!(names[..6], ["lambda_1105", "J_3315", "t_3315", "x_3315", "lambda_star_3315", "alpha_3315"]);
}

#[test]
fn every_named_series_and_rung_gives_digits() {
    let server = Server::start("--warm-digits 0");
    let list = server.json("/series");
    let named: Vec<_> =
        list["series"].as_array().unwrap().iter().map(|series| series["id"].as_str().unwrap()).collect();
    assert_eq!(named, ["chudnovsky", "borwein", "berndt-chan", "bagis-glasser", "campbell", "ramanujan"]);
    for id in named.into_iter().chain(["13260", "53,040", "212160"]) {
        let run = server.json(&format!("/series/{id}/pi?digits=5000"));
        assert_eq!(run["value"], mpfr_text(5000), "{id}");
        assert!(run["seconds"]["sum"].is_f64() && run["terms"].as_u64() > Some(7));
    }
    assert_eq!(server.json("/series/212160")["digits_per_term"].as_f64().map(f64::round), Some(625.0));
    assert_eq!(server.json("/status")["stored"]["10"], 0);
}

#[test]
fn terms_are_exact_and_come_as_csv() {
    let server = Server::start("--warm-digits 0");
    // From PARI/GP: (6*n)! / ((3*n)! * n!^3 * 1728^n), and each term at r = 7.
    let table = "n,coefficient,value\n1,5/72,-1.3036e-1\n2,385/13824,5.0519e-2\n";
    assert_eq!(server.get("/series/7/terms?from=1&count=2&precision=5&format=csv").text(), table);
    let far = |query| {
        server.json(&format!("/series/campbell/terms?{query}"))["terms"].as_array().unwrap().last().cloned()
    };
    assert_eq!(far("from=9990&count=11"), far("from=10000&count=1"));
}

#[test]
fn several_series_side_by_side() {
    let server = Server::start("--warm-digits 0");
    assert_eq!(server.json("/convergence")["series"].as_array().unwrap().len(), 6);
    let table = server.get("/convergence?series=chudnovsky,campbell&terms=1&format=csv");
    let expected = "series,terms,error,correct_digits,gained\nchudnovsky,1,5.9810699e-15,14,14\ncampbell,1,1.0737072e-153,152,152\n";
    assert_eq!(table.text(), expected);
    let plot = server.get_with("/convergence?series=borwein,58", &[("accept", "image/svg+xml")]);
    assert!(
        ["<svg", "Terms summed", "Correct digits", "borwein: 50.56", "r = 58"]
            .iter()
            .all(|words| plot.text().contains(words))
    );
}

#[test]
fn impossible_and_oversized_requests_are_refused_with_the_reason() {
    let server = Server::start("--warm-digits 0");
    for (path, status, words) in [
        ("/series/6", 422, "6.13357"),
        ("/series/1?branch=positive", 422, "diverges"),
        ("/series/0/terms", 422, "diverges"),
        ("/series/1000000/pi", 422, "takes π as an input"),
        ("/series/58?derivation=radicals", 422, "no radicals"),
        ("/series/campbell?branch=positive", 422, "negative branch"),
        ("/series/1000000000001", 422, "1000000000000"),
        ("/series/7.5", 400, "whole"),
        ("/series/sato", 404, "campbell"),
        ("/series/campbell?precision=0", 422, "at least 1"),
        ("/series/campbell?precision=100001", 422, "100000"),
        ("/series/campbell/terms?count=1001", 422, "count"),
        ("/series/campbell/terms?from=10001", 422, "from"),
        ("/series/campbell/terms?count=1000&precision=100k", 422, "precision"),
        ("/series/campbell/convergence?terms=1001", 422, "terms"),
        ("/series/1e12/convergence?terms=2", 422, "terms"),
        ("/series/campbell/pi?digits=11M", 422, "on demand"),
        ("/series/13260/pi?digits=4M", 422, "3040000"),
        ("/convergence?series=7,8,9,10,11,12,13,14,15", 422, "number of series"),
    ] {
        server.get(path).problem(status, words);
    }
}

#[test]
fn the_ends_of_the_range_of_r_answer_and_repeats_come_from_the_cache() {
    let server = Server::start("--warm-digits 0");
    // From PARI/GP: 1728 / ellj(sqrt(-2)), and 1728 * exp(-2*Pi*10^6).
    assert_eq!(server.json("/series/2?branch=positive&precision=4")["z"], "2.160e-1");
    assert_eq!(server.json("/series/1e12?branch=positive&precision=4")["z"], "3.387e-2728750");
    let (first, hits) = (server.json("/series/7"), server.metric("piserve_cache_hits_total"));
    assert_eq!(server.json("/series/7?precision=50"), first);
    assert_eq!(server.metric("piserve_cache_hits_total"), hits + 1.0);
}
