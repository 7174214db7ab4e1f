use std::io::Write;
use std::time::Duration;

use serde_json::Value;

use crate::support::*;

#[test]
fn admin_routes_need_the_token_and_no_log_shows_it() {
    let server = Server::spawn(&tempfile::tempdir().unwrap().into(), "", |command| {
        command.env("RUST_LOG", "trace");
    });
    for credentials in
        ["", "Bearer ", "Bearer wrong", TOKEN, &format!("Bearer {TOKEN}x"), &format!("Basic {TOKEN}")]
    {
        let reply = server.send("POST", "/jobs", &[("authorization", credentials)], br#"{"digits":1}"#);
        reply.problem(401, "Bearer");
        assert_eq!(reply.header("www-authenticate"), "Bearer");
    }
    server.send("DELETE", "/jobs/1", &[], b"").problem(401, "token");
    assert_eq!(server.admin("POST", "/jobs", r#"{"digits":1}"#).status, 202);
    server.logged("status=202");
    assert!(!server.log().contains(TOKEN) && !server.get("/status").text().contains(TOKEN));

    let unset = Server::spawn(&server.stop(), "", |command| {
        command.env("PISERVE_ADMIN_TOKEN", "");
    });
    unset.send("POST", "/jobs", &[("authorization", "Bearer ")], b"{}").problem(403, "no admin token");
}

#[test]
fn a_database_password_is_never_shown() {
    let closed_port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    for url in [
        format!("postgres://user:hunter2@127.0.0.1:{closed_port}/pi?sslpassword=hunter2"),
        "postgres://user:hunter2@127.0.0.1:port/pi".into(),
        "postgress://user:hunter2@127.0.0.1/pi".into(),
    ] {
        for arguments in ["serve --listen 0", "serve --help", "verify", "precompute 5"] {
            let variables = [
                ("PISERVE_DATABASE_URL", url.as_str()),
                ("PISERVE_ADMIN_TOKEN", "hunter2"),
                ("RUST_LOG", "trace"),
            ];
            let done = finish(piserve(".".as_ref()).envs(variables).args(arguments.split(' ')), b"");
            let shown = done.out + &done.error;
            assert!(shown.contains("database") && !shown.contains("hunter2"), "{shown}");
        }
    }
}

#[test]
fn the_rate_limit_heeds_forwarded_addresses_only_from_a_trusted_proxy() {
    let refusals = |server: &Server, client: &dyn Fn(u32) -> String| {
        let replies = (0..60).map(|index| server.get_with("/series", &[("x-forwarded-for", &client(index))]));
        replies
            .filter(|reply| reply.status != 200)
            .inspect(|reply| drop(reply.problem(429, "a second")))
            .count()
    };
    let direct = Server::start("--warm-digits 0 --rate-limit 1");
    assert!(refusals(&direct, &|index| format!("203.0.113.{index}")) > 0);
    assert_eq!(direct.get("/healthz").status, 200);

    let proxied = Server::start("--warm-digits 0 --rate-limit 1 --trusted-proxy 127.0.0.1");
    assert_eq!(refusals(&proxied, &|index| format!("203.0.113.{index}")), 0);
    assert!(refusals(&proxied, &|index| format!("203.0.113.{index}, 198.51.100.1")) > 0);
}

#[test]
fn stalled_and_oversized_requests_are_cut_off() {
    let server = Server::start("--client-timeout 500ms");
    assert!(!Server::rest_of(server.open("GET /pi HTTP/1.1\r\nHost:")).contains("200 OK"));
    let upload = "POST /pi/check HTTP/1.1\r\nHost: test\r\nContent-Length: 1000\r\n\r\n3.14";
    assert!(Server::rest_of(server.open(upload)).starts_with("HTTP/1.1 408"));

    let mut trickle = server.open(upload);
    let sent = (0..900).take_while(|_| {
        std::thread::sleep(Duration::from_millis(100));
        trickle.write_all(b"1").is_ok()
    });
    assert!(sent.count() < 900);

    let huge = format!("GET /pi HTTP/1.1\r\nHost: test\r\nCookie: {}\r\n\r\n", "a".repeat(200_000));
    assert!(!Server::rest_of(server.open(&huge)).contains("200 OK"));
    assert_eq!(server.get("/healthz").status, 200);
}

#[test]
fn a_reader_that_stalls_loses_its_connection() {
    let server = Server::start("--client-timeout 500ms --max-connections 1");
    // Together these replies are more than the sockets can buffer.
    let stalled = server.open(&"GET /pi?digits=131072 HTTP/1.1\r\nHost: test\r\n\r\n".repeat(400));
    assert_eq!(server.get("/healthz").status, 200);
    assert!(Server::rest_of(stalled).matches("200 OK").count() < 400);
}

#[test]
fn json_logs_carry_request_ids_and_keep_clients_text_as_text() {
    let server = Server::start("--log-format JSON");
    assert_eq!(server.get_with("/pi", &[("x-request-id", "trace-42")]).header("x-request-id"), "trace-42");
    let replaced = server.get_with("/%0a%22x", &[("x-request-id", "\" level=ERROR")]).header("x-request-id");
    assert!(replaced.len() == 16 && replaced.chars().all(|c| c.is_ascii_hexdigit()));
    server.logged(&replaced);
    let lines: Vec<Value> = server.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        lines
            .iter()
            .any(|line| line["request_id"] == "trace-42" && line["path"] == "/pi" && line["status"] == 200)
    );
}

#[test]
fn metrics_count_under_bounded_labels_and_are_all_in_the_manual() {
    let server = Server::start("");
    for index in 0..5 {
        server.get(&format!("/invented/{index}"));
        server.get(&format!("/series/{}", 100 + index));
    }
    assert_eq!(server.metric(r#"piserve_http_requests_total{route="other",status="404"}"#), 5.0);
    assert_eq!(server.metric(r#"piserve_http_request_duration_seconds_count{route="/series/{id}"}"#), 5.0);
    assert_eq!(server.metric(r#"piserve_stored_digits{radix="10"}"#), 131_072.0);
    assert!(server.metric(r#"piserve_phase_seconds_total{phase="witness"}"#) > 0.0);
    let metrics = server.get("/metrics");
    assert!(!metrics.text().contains("invented"));
    for name in
        metrics.text().lines().filter_map(|line| line.strip_prefix("# TYPE piserve_")?.split(' ').next())
    {
        assert!(include_str!("../../docs/operations.md").contains(&format!("`{name}")), "{name}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_process_metrics_follow_the_process() {
    let now = || std::time::UNIX_EPOCH.elapsed().unwrap().as_secs_f64();
    let before = now();
    let server = Server::start("");
    let metric = |name: &str| server.metric(&format!("process_{name}"));
    // Linux counts the start in hundredths of a second.
    assert!((before - 0.1..now()).contains(&metric("start_time_seconds")));
    let resident = metric("resident_memory_bytes");
    assert!((server.peak_memory() / 4.0..server.peak_memory() + 4e6).contains(&resident));
    assert!(metric("virtual_memory_bytes") > resident && metric("threads") >= 3.0);

    let (seconds, files) = (metric("cpu_seconds_total"), metric("open_fds"));
    let _connections: Vec<_> = (0..50).map(|_| server.open("")).collect();
    server.json("/series/campbell/pi?digits=500k");
    assert!(metric("cpu_seconds_total") > seconds);
    assert!((files + 45.0..metric("max_fds")).contains(&metric("open_fds")));

    let status = server.json("/status");
    let labels = format!("version={},kernel={}", status["version"], status["kernel"]);
    assert_eq!(server.metric(&format!("piserve_build_info{{{labels}}}")), 1.0);
}

#[test]
fn counters_exist_at_zero_before_their_first_event() {
    let server = Server::start("--warm-digits 0");
    for series in [r#"ended_jobs_total{state="failed"}"#, r#"http_requests_total{route="/pi",status="500"}"#]
    {
        assert_eq!(server.metric(&format!("piserve_{series}")), 0.0, "{series}");
    }
    let names = || -> std::collections::BTreeSet<_> {
        let metrics = server.get("/metrics");
        metrics.text().lines().map(|line| line.rsplit_once(' ').unwrap().0.to_owned()).collect()
    };
    let before = names();
    server.json("/pi");
    server.json("/series/chudnovsky/pi");
    eventually("the job's end", || {
        (server.metric(r#"piserve_ended_jobs_total{state="done"}"#) > 0.0).then_some(())
    });
    assert_eq!(names(), before);
}

#[test]
fn a_preflight_has_an_id_is_logged_and_is_not_limited() {
    let server = Server::start("--warm-digits 0 --rate-limit 1");
    for _ in 0..20 {
        let reply = server.send("OPTIONS", "/jobs", &[("x-request-id", "ahead-1")], b"");
        assert_eq!((reply.status, reply.header("x-request-id").as_str()), (200, "ahead-1"));
    }
    assert!(server.logged("ahead-1").contains("OPTIONS"));
    let refusal = eventually("a refusal", || Some(server.get("/series")).filter(|reply| reply.status == 429));
    assert_eq!(refusal.header("access-control-allow-origin"), "*");
}

#[test]
fn a_log_line_is_short_and_holds_no_character_that_a_terminal_obeys() {
    for format in ["text", "json"] {
        let server = Server::start(&format!("--warm-digits 0 --log-format {format}"));
        let (method, path) =
            ("M".repeat(20_000), format!("/é\u{9b}\u{202e}\u{2028}\u{e0041}{}", "é".repeat(20_000)));
        Server::rest_of(
            server.open(&format!("{method} {path} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n")),
        );
        let line = server.logged("MMM");
        assert!(line.len() < 1000 && line.chars().all(|c| c.is_ascii() || "é…".contains(c)), "{line:.500}");
        if format == "json" {
            let logged =
                serde_json::from_str::<Value>(&line).unwrap()["path"].as_str().unwrap().replace('…', "");
            assert!(logged.len() > 100 && path.starts_with(&logged));
        }
    }
}
