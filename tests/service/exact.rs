use serde_json::Value;

use crate::support::*;

fn joined(coefficients: &Value) -> String {
    let coefficients = coefficients.as_array().unwrap().iter().map(|value| value.as_str().unwrap());
    coefficients.collect::<Vec<_>>().join(",")
}

#[test]
fn the_polynomials_are_those_of_pari() {
    let server = Server::start("--warm-digits 0");
    for expected in fixture("exact.json")["series"].as_array().unwrap() {
        let path = format!("/series/{}/exact?branch={}", expected["r"], expected["branch"].as_str().unwrap());
        let found = server.json(&path);
        for (field, value) in expected.as_object().unwrap() {
            match field.strip_suffix("_sha256") {
                Some(polynomial) => assert_eq!(sha256(&joined(&found[polynomial])), *value, "{path}"),
                None => assert_eq!(found[field], *value, "{path}"),
            }
        }
    }
    let hits = server.metric("piserve_cache_hits_total");
    assert_eq!(server.json("/series/13260/exact")["degree"], server.json("/series/campbell")["degree"]);
    assert_eq!(server.metric("piserve_cache_hits_total"), hits + 1.0);
}

#[test]
fn a_high_degree_is_refused_and_named_where_that_is_cheap() {
    let server = Server::start("--warm-digits 0");
    // PARI/GP: qfbclassno(-4*10^6)
    assert_eq!(server.get("/series/1M/exact?branch=positive").problem(422, "degree 400,")["limit"], 128);
    server.get("/series/1e12/exact").problem(422, "a degree above 128");
    server.get("/series/1e12/pi").problem(422, "takes π as an input");
    assert!(server.json("/series/1e12").get("degree").is_none());
    assert_eq!(server.json("/series/1M?branch=positive")["degree"], 400);
    server.get("/series/6/exact").problem(422, "diverges");
}

#[test]
fn the_records_come_as_json_csv_and_svg() {
    let server = Server::start("--warm-digits 0");
    let records = server.json("/series/records")["records"].as_array().unwrap().clone();
    let best: Vec<_> = records.iter().map(|record| record["r"].clone()).collect();
    assert_eq!(Value::from(best), fixture("exact.json")["largest_r_of_degree_1_to_32"]);
    assert!(records.iter().zip(1..).all(|(record, degree)| record["degree"] == degree));

    let table = server.get("/series/records?format=csv");
    assert!(
        table
            .text()
            .starts_with("degree,r,branch,discriminant,digits_per_term,class_group,radicals\n1,163,negative,-163,14.181647,1,true\n")
    );
    let plot = server.get("/series/records?format=svg");
    assert!(["<svg", "Digits a term", "campbell"].iter().all(|words| plot.text().contains(words)));
}

#[test]
fn any_series_of_low_degree_gives_digits_within_its_rate() {
    let server = Server::start("--series 13843");
    assert!(server.value("/pi?digits=100k") == mpfr_text(100_000));
    assert_eq!(server.computations()[0]["r"], 13_843);
    for query in ["58/pi?branch=positive&", "10/pi?", "1684027/pi?"] {
        let run = server.json(&format!("/series/{query}digits=5000"));
        assert!(run["value"] == mpfr_text(5000) && run["witness"] == "bbp", "{query}");
    }
    server.get("/series/7/pi?digits=5000").problem(422, "gains 0.29 digits a term");
    assert_eq!(server.json("/series/13843")["derivation"], "modular");
}
