//! Errors as data, and their wording for each reader.

use piserve::arith::{Control, Radix};
use serde_json::json;

use crate::support::*;

#[test]
fn one_kind_of_problem_has_one_code_and_names_its_parameter() {
    let server = Server::start("--base-path /api");
    for (path, code, parameter, suggestion) in [
        ("/pi?digit=5", "unknown_parameter", "digit", "digits"),
        ("/series/campbell?digits=5", "unknown_parameter", "digits", "precision"),
        ("/pi?digits=1&digits=2", "repeated_parameter", "digits", ""),
        ("/pi?start=soon", "malformed_value", "start", ""),
        ("/pi?format=jsno", "malformed_value", "format", "json"),
        ("/pi/search?q=x", "malformed_value", "q", ""),
        ("/series/1.5", "malformed_value", "id", ""),
        ("/pi?digits=1e9", "limit_exceeded", "digits", ""),
        ("/pi?start=1e9", "limit_exceeded", "start", ""),
        ("/pi?start=1e11&digits=9&radix=16", "limit_exceeded", "start", ""),
        ("/pi/search?q=1&within=1e9", "limit_exceeded", "within", ""),
        ("/pi/search?q=1&limit=1e9", "limit_exceeded", "limit", ""),
        ("/series/campbell/terms?precision=1e9", "limit_exceeded", "precision", ""),
        ("/series/1e15", "limit_exceeded", "id", ""),
        ("/series/5", "series_diverges", "id", ""),
        ("/convergence?series=campbell,5", "series_diverges", "series", ""),
        ("/series/chudnovski", "unknown_series", "id", "chudnovsky"),
        ("/series/campbell?level=2", "impossible_value", "level", ""),
        ("/pi/stats?digits=0", "impossible_value", "digits", ""),
        ("/series/427?derivation=radicals", "no_radicals", "derivation", ""),
        ("/jobs/99", "unknown_job", "id", ""),
        ("/jobs/first", "unknown_job", "id", ""),
        ("/pi/statistics", "unknown_route", "", "/api/pi/stats"),
    ] {
        let reply = server.get(path);
        let problem = reply.problem(reply.status, "");
        let fields =
            ["code", "parameter", "suggestion"].map(|name| problem[name].as_str().unwrap_or_default());
        assert_eq!(fields, [code, parameter, suggestion], "{path}");
    }
    assert_eq!(server.get("/series/5").json()["minimum"], 7);
    let unreadable =
        server.send("POST", "/pi/check?strict=true", &[], b"3.14x").problem(400, "strict allows");
    let fields = ["code", "parameter", "column", "cause"].map(|name| unreadable[name].clone());
    assert_eq!(json!(fields), json!(["unreadable_file", "strict", 5, "'x' is not a digit in base 10"]));
}

#[test]
fn a_message_names_a_route_only_over_http_and_a_flag_only_at_a_terminal() {
    let server = Server::start("--base-path /api");
    server.get("/jobs/99").problem(404, "; /api/jobs lists them");
    server.get("/pi?digits=1e9").problem(422, "POST /api/jobs");
    server.get("/series/999999999/pi").problem(422, "; /api/series/records lists");
    server.get("/series/427?derivation=radicals").problem(422, "use derivation=modular");
    for (arguments, words) in [
        ("digits 5 --series 999999999", "`piserve series records` lists"),
        ("series 427 --derivation radicals", "use --derivation modular"),
        ("series campbell terms --count 1e9", "--count is 1000000000"),
        ("precompute 1e9 --memory-limit 100MiB", "see --memory-limit"),
    ] {
        let error = run(arguments).error;
        assert!(error.contains(words) && !error.contains(" /"), "{error}");
    }
    let series = "999999999".parse().unwrap();
    let error = piserve::series::digits(series, 5, Radix::Decimal, &Control::default()).unwrap_err();
    assert!(matches!(error, piserve::series::Error::TooLarge { limit: 128, .. }));
    assert!(error.to_string().ends_with("cannot give its digits"), "{error}");
}
