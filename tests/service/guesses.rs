//! What happens to people who guess a name or a value before they read.

use crate::support::{Server, run};

#[test]
fn a_wrong_guess_leads_to_the_right_name_and_a_stranger_to_the_list() {
    let server = Server::start("");
    for (path, name) in [
        ("/pi?count=5", "digits"),
        ("/pi?numberOfDigits=5", "digits"),
        ("/pi?precision=5", "digits"),
        ("/pi?offset=5", "start"),
        ("/pi?base=16", "radix"),
        ("/pi/stats?n=5", "digits"),
        ("/pi/search?query=5", "q"),
        ("/pi/search?digits=5", "q"),
        ("/pi/search?q=1&start=5", "from"),
        ("/series/campbell?digits=5", "precision"),
        ("/series/campbell/exact?digits=5", "precision"),
        ("/series/campbell/terms?digits=5", "precision"),
        ("/series/campbell/terms?terms=5", "count"),
        ("/series/campbell/terms?offset=5", "from"),
        ("/series/campbell/convergence?count=5", "terms"),
        ("/series/campbell/pi?precision=5", "digits"),
        ("/convergence?ids=7", "series"),
    ] {
        server.get(path).problem(400, &format!("did you mean \"{name}\"?"));
    }
    server.admin("POST", "/jobs", r#"{"count":5}"#).problem(400, "did you mean \"digits\"?");
    server.get("/series/chudnovski").problem(404, "did you mean chudnovsky?");
    for (path, route) in [
        ("/swagger", "/docs"),
        ("/swagger-ui/index.html", "/docs"),
        ("/api", "/docs"),
        ("/swagger.json", "/openapi.json"),
        ("/openapi.yml", "/openapi.yaml"),
        ("/health", "/healthz"),
        ("/version", "/status"),
        ("/digits", "/pi"),
        ("/PI/", "/pi"),
        ("/api/v1/pi", "/v1/pi"),
        ("/pi/1k", "/pi?digits=1000"),
        ("/search", "/pi/search"),
        ("/pi/statistics", "/pi/stats"),
        ("/stats", "/pi/stats"),
        ("/campbell", "/series/campbell"),
        ("/series/58/constants", "/series/58"),
        ("/series/campbell/coefficients", "/series/campbell/terms"),
        ("/job/1", "/jobs/1"),
    ] {
        server.get(path).problem(404, &format!("did you mean {route}?"));
        assert_ne!(server.get(route).status, 404);
    }
    for (path, status, list) in [
        ("/pi?colour=red", 400, "digits, start, radix, format"),
        ("/series/campbell/terms?colour=red", 400, "from, count"),
        ("/pi/search?utm_source=x", 400, "q, from"),
        ("/wp-login.php", 404, "/pi, /pi/search"),
        ("/.env", 404, "/series/{id}/terms"),
        ("/favicon.ico", 404, "/docs"),
        ("/wp-admin/status", 404, "/docs"),
        ("/series/newton", 404, "campbell, "),
    ] {
        assert!(!server.get(path).problem(status, list).to_string().contains("did you mean"), "{path}");
    }
}

#[test]
fn obvious_spellings_give_the_same_reply() {
    let server = Server::start("");
    for (spelled, usual) in [
        ("/pi?radix=hex&format=txt", "/pi?radix=16&format=text"),
        ("/pi?radix=Binary&format=text/plain", "/pi?radix=2&format=text"),
        ("/pi/stats?radix=decimal&digits=%EF%BC%99", "/pi/stats?digits=9"),
        ("/pi/search?q=Dec.+25,+2001&count=yes", "/pi/search?q=12252001&count=true"),
        ("/series/58?branch=pos&format=tex", "/series/58?branch=positive&format=latex"),
        ("/series/Berndt_Chan?format=pari", "/series/berndt-chan?format=gp"),
    ] {
        let [spelled, usual] = [spelled, usual].map(|path| server.get(path));
        assert_eq!((spelled.status, spelled.text()), (200, usual.text()));
    }
}

#[test]
fn the_command_line_has_the_same_courtesy() {
    assert_eq!(run("digits 4 --radix hex").out, "3.243f\n");
    assert_eq!(run("series 7 pi --format txt --digits 2").out, "3.14\n");
    assert!(run("search Mar 14 15 --within 1k").out.starts_with("31415 does not occur"));
    for (arguments, flag) in [
        ("digits 4 --offset 5", "--start"),
        ("digits 4 --base=16", "--radix"),
        ("serve --port 1", "--listen"),
        ("series campbell --digits 5", "did you mean --precision?"),
    ] {
        let refusal = run(arguments);
        assert!(refusal.code == Some(2) && refusal.error.contains(flag), "{}", refusal.error);
    }
}
