#![cfg(target_os = "linux")]

use crate::support::*;

/// Runs one request in a new process, and compares what was reserved for it with the measured peak.
fn assert_estimate_holds(path: &str, slack: f64) {
    let server = Server::start("--warm-digits 0 --cache-size 0 --on-demand-digits 1e9");
    let before = server.peak_memory();
    let reserved = std::thread::scope(|scope| {
        let request = scope.spawn(|| assert_eq!(server.get(path).status, 200));
        let samples = std::iter::repeat_with(|| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            server.metric("piserve_reserved_bytes")
        });
        samples.take_while(|_| !request.is_finished()).fold(0.0, f64::max)
    });
    let used = server.peak_memory() - before;
    assert!(used <= reserved && reserved <= slack * used, "{path} reserved {reserved} and used {used}");
}

#[test]
fn the_estimate_covers_the_measured_peak_without_much_waste() {
    for path in [
        "/pi?start=1M",
        "/pi?start=4M&radix=16",
        "/series/chudnovsky/pi?digits=5M",
        "/series/ramanujan/pi?digits=5M",
        "/series/borwein/pi?digits=600k",
        "/series/1105/pi?level=3&digits=500k",
    ] {
        assert_estimate_holds(path, 3.0);
    }
}

#[test]
#[ignore = "slow: takes two minutes"]
fn the_estimate_holds_for_long_runs_and_the_dearest_answers() {
    for path in [
        "/pi?start=16M",
        "/series/campbell/pi?digits=50M",
        "/series/chudnovsky/pi?digits=60M",
        "/series/ramanujan/pi?digits=60M",
        "/series/13260/pi?digits=3M",
    ] {
        assert_estimate_holds(path, 2.5);
    }
    for path in [
        "/series/1.8e10/convergence",
        "/series/7/terms?from=10000&count=64&precision=100k",
        "/series/163/terms?count=95&precision=100k",
    ] {
        assert_estimate_holds(path, 10.0);
    }
    // Every large answer reserves as much as the dearest, and these need far less.
    for path in ["/series/212160/convergence?terms=1000", "/series/3086323/exact?format=latex"] {
        assert_estimate_holds(path, f64::INFINITY);
    }
}

#[test]
fn under_a_memory_limit_what_fits_is_served_within_it_and_the_rest_is_refused() {
    let server = Server::start("--memory-limit 256MiB");
    let limit = server.get("/pi?digits=10M").problem(422, "--memory-limit")["limit"].as_u64().unwrap();
    assert_eq!(server.json("/status")["limits"]["on_demand_digits"], limit);
    server.get("/series/campbell/pi?digits=10M").problem(422, "--memory-limit");
    server.admin("POST", "/jobs", r#"{"digits":"100M"}"#).problem(422, "--memory-limit");

    let paths = [
        format!("/pi?start={limit}&digits=1"),
        "/pi?start=1M&radix=16".into(),
        "/series/campbell/pi?digits=1M".into(),
    ];
    let requests = paths.map(|path| server.begin(&path));
    assert!(requests.into_iter().all(|request| Server::rest_of(request).starts_with("HTTP/1.1 200")));
    assert!(server.peak_memory() < f64::from(256 << 20));
}

#[test]
fn the_cache_keeps_to_its_bound() {
    let server = Server::start("--cache-size 300KiB --warm-digits 1M");
    server.json("/pi?digits=1M");
    let bytes = server.json("/status")["cache"]["bytes"].as_u64().unwrap();
    assert!((1..=300 << 10).contains(&bytes));
}
