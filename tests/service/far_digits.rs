use crate::support::*;

fn published(position: &str) -> String {
    fixture("digits.json")["far_hex_digits"][position].as_str().unwrap().into()
}

#[test]
fn far_digits_are_extracted_cached_and_kept_out_of_the_store() {
    let server = Server::start("--warm-digits 0 --on-demand-digits 1000");
    let path = "/pi?radix=16&start=1e7&digits=14";
    assert_eq!(server.value(path), published("10000000"));
    let hits = server.metric("piserve_cache_hits_total");
    let text = server.get(&format!("{path}&format=text"));
    assert_eq!((text.status, server.metric("piserve_cache_hits_total")), (200, hits + 1.0));
    assert!(text.header("cache-control").contains("immutable"));
    let part = server.get_with(&format!("{path}&format=text"), &[("range", "bytes=10-")]);
    assert_eq!((part.status, part.text()), (206, &*format!("{}\n", &published("10000000")[10..])));

    let (hex, bits) = (mpfr_digits(6000, 16), mpfr_digits(24_000, 2));
    assert_eq!(server.value("/pi?radix=16&start=990&digits=32"), hex[990..1022]);
    for start in 20_001..20_005 {
        assert_eq!(server.value(&format!("/pi?radix=2&start={start}&digits=128")), bits[start + 1..][..128]);
    }
    assert_eq!(server.json("/status")["stored"]["16"], 0);
}

#[test]
fn the_limits_on_far_digits_are_named() {
    let server = Server::start("--warm-digits 0 --on-demand-digits 1000 --on-demand-position 50k");
    assert_eq!(server.json("/status")["limits"]["on_demand_position"], 50_000);
    assert_eq!(server.get("/pi?radix=16&start=50k&digits=1").status, 200);
    for (query, words, limit) in [
        ("radix=16&start=50k&digits=2", "extraction on demand", 50_000),
        ("radix=16&start=1e30&digits=2", "at most", 1000),
        ("radix=2&start=200001&digits=1", "extraction on demand", 200_000),
        ("radix=16&start=2000&digits=33", "up to 32 at a time", 1000),
        ("start=2000&digits=1", "on demand", 1000),
    ] {
        assert_eq!(server.get(&format!("/pi?{query}")).problem(422, words)["limit"], limit, "{query}");
    }
}

#[test]
fn the_command_starts_anywhere_in_every_radix() {
    let [decimal, hex, bits] = [10, 16, 2].map(|radix| mpfr_digits(9000, radix));
    for (arguments, expected) in [
        ("6 --start 762", &decimal[762..768]),
        ("3 --start 0", &decimal[..3]),
        ("0 --start 1e11", ""),
        ("5 --radix 16 --start 0", &hex[..5]),
        ("1000 --radix 16 --start 7", &hex[7..1007]),
        ("1001 --radix 16 --start 7", &hex[7..1008]),
        ("9 --radix 2 --start 4", &bits[5..14]),
        ("5000 --radix 2 --start 3", &bits[4..5004]),
        ("14 --radix 16 --start 1M", &published("1000000")),
    ] {
        assert_eq!(run(&format!("digits {arguments}")).out, format!("{expected}\n"), "{arguments}");
    }
    for (arguments, words) in [
        ("5 --radix 2 --start 0", "use 1 or more"),
        ("5 --radix 16 --start 1e13", "at most 1000000000000"),
        ("5 --radix 16 --start 1e30", "at most"),
        ("5 --start 1e12", "at most"),
    ] {
        let done = run(&format!("digits {arguments}"));
        assert!(done.code == Some(2) && done.error.contains(words), "{arguments}: {}", done.error);
    }
}
