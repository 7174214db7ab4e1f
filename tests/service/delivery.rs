use crate::support::*;

#[test]
fn answers_as_pi_delivery_does() {
    let server = Server::start("--on-demand-digits 200k");
    let truth = mpfr_digits(4 * BLOCK, 10);
    for (query, content) in [
        ("", &truth[..100]),
        ("start=&numberOfDigits=&radix=&other=1", &truth[..100]),
        ("start=1&numberOfDigits=5&start=9", "14159"),
        ("numberOfDigits=0", ""),
        ("radix=16&numberOfDigits=5", "3243f"),
        ("start=199998&numberOfDigits=10", &truth[199_998..=200_000]),
        ("numberOfDigits=1000000", &truth),
    ] {
        let reply = server.get(&format!("/v1/pi?{query}"));
        assert!(reply.text() == format!(r#"{{"content":"{content}"}}"#), "{query}");
        assert_eq!(reply.header("content-type"), "application/json");
    }
    assert_eq!(server.get("/v1/pi?numberOfDigits=1000000").header("cache-control"), "no-store");
}

#[test]
fn refuses_as_pi_delivery_does_and_in_its_order() {
    let server = Server::start("--warm-digits 0");
    for (query, body) in [
        ("radix=ten&start=x", "invalid request: radix"),
        ("radix=9223372036854775808", "invalid request: radix"),
        ("radix=2&start=x", "radix must be either 10 or 16"),
        ("start=5k&numberOfDigits=x", "invalid request: start"),
        ("start=-1&numberOfDigits=x", "start is negative"),
        ("start=10000001&numberOfDigits=x", "start out of range"),
        ("start=9223372036854775807&numberOfDigits=9223372036854775807", "start out of range"),
        ("numberOfDigits=1.5", "invalid request: numberOfDigits"),
        ("numberOfDigits=-1", "numberOfDigits is negative"),
        ("numberOfDigits=1000001", "numberOfDigits is too big"),
    ] {
        let reply = server.get(&format!("/v1/pi?{query}"));
        assert_eq!((reply.status, reply.text()), (400, body), "{query}");
        assert_eq!(reply.header("content-type"), "text/plain");
        assert_eq!(reply.header("access-control-allow-origin"), "*");
    }
}
