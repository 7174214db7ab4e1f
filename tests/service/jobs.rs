use serde_json::{Value, json};

use crate::support::*;

/// Runs for far longer than any test, so only a cancellation can end it in time.
const ENDLESS: &str = r#"{"digits": "200M"}"#;
const ROOMY: &str = "--memory-limit 64GiB --on-demand-digits 200M --warm-digits 1M";

fn idle(server: &Server) {
    eventually("the pool to empty", || (server.metric("piserve_reserved_bytes") == 0.0).then_some(()));
}

fn newest_job(server: &Server, digits: u64) -> Value {
    eventually("the job", || {
        Some(server.json("/jobs")["jobs"][0].clone()).filter(|job| job["digits"].as_u64() >= Some(digits))
    })["id"]
        .clone()
}

#[test]
fn a_client_that_is_told_to_come_back_finds_its_digits() {
    let server = Server::start("--wait 0");
    let reply = server.get("/pi?start=1M&digits=1");
    let job = reply.problem(503, "still being computed")["job"].as_str().unwrap().to_owned();
    assert!(reply.header("link").contains(&job));
    server.job_in(&server.json(&job)["id"], "done");
    assert_eq!(server.value("/pi?start=1M&digits=1"), "1");
}

#[test]
fn a_job_whose_waiter_leaves_with_its_digits_ends_as_done() {
    for _ in 0..25 {
        let server = Server::start("--warm-digits 1");
        let job =
            eventually("the end", || Some(server.json("/jobs/1")).filter(|job| job["state"] != "running"));
        assert_eq!(job["state"], "done");
    }
}

#[test]
fn respond_async_gives_a_job_whose_events_climb_to_the_end() {
    let server = Server::start("");
    let prefer = [("prefer", "respond-async")];
    assert_eq!(server.get_with("/pi", &prefer).status, 200);
    let reply = server.get_with("/pi?start=4M", &prefer);
    assert_eq!((reply.status, reply.header("preference-applied").as_str()), (202, "respond-async"));

    let stream = server.get(&format!("{}/events", reply.header("location")));
    assert_eq!(stream.header("content-type"), "text/event-stream");
    let events: Vec<Value> = stream
        .text()
        .lines()
        .filter_map(|line| serde_json::from_str(line.strip_prefix("data: ")?).ok())
        .collect();
    let progress: Vec<_> = events.iter().map(|job| job["progress"].as_f64().unwrap()).collect();
    assert!(
        progress.is_sorted() && progress.iter().any(|share| *share > 0.0 && *share < 1.0),
        "{progress:?}"
    );
    assert!(events.iter().any(|job| job["phase"].is_string()));
    assert_eq!((&events[events.len() - 1]["state"], progress[events.len() - 1]), (&json!("done"), 1.0));
}

#[test]
fn small_requests_pass_a_long_job_and_delete_stops_it() {
    let server = Server::start(ROOMY);
    let reply = server.admin("POST", "/jobs", ENDLESS);
    let id = &reply.json()["id"];
    assert_eq!((reply.status, reply.header("location")), (202, format!("/jobs/{id}")));
    assert_eq!(server.admin("POST", "/jobs", ENDLESS).json()["id"], *id);
    server.job_in(id, "running");

    assert_eq!(server.value("/pi?start=1722776&digits=7"), "9999999");
    assert_eq!(server.value("/series/borwein/pi?digits=2"), "3.14");
    assert_eq!(server.json(&format!("/jobs/{id}"))["state"], "running");

    assert_eq!(server.admin("DELETE", &format!("/jobs/{id}"), "").json()["state"], "cancelled");
    idle(&server);
    assert_eq!(server.json("/status")["stored"]["10"], 32 * BLOCK);
}

#[test]
fn work_stops_when_the_last_waiting_client_leaves() {
    let server = Server::start(ROOMY);
    let (first, second) = (server.begin("/pi?start=150M"), server.begin("/pi?start=150M"));
    let id = newest_job(&server, 150_000_000);
    server.job_in(&id, "running");
    drop(first);
    std::thread::sleep(std::time::Duration::from_millis(600));
    assert_eq!(server.json(&format!("/jobs/{id}"))["state"], "running");
    drop(second);
    server.job_in(&id, "cancelled");
    idle(&server);

    let fresh = server.begin("/series/campbell/pi?digits=200M");
    eventually("the run", || (server.metric("piserve_reserved_bytes") > 0.0).then_some(()));
    drop(fresh);
    idle(&server);
}

#[test]
fn sigterm_sends_waiters_away_and_the_job_starts_again_after_any_restart() {
    let server = Server::start(ROOMY);
    let waiter = server.begin("/pi?start=150M");
    let id = newest_job(&server, 150_000_000);
    server.job_in(&id, "running");
    let (events, idle_connection) = (server.begin(&format!("/jobs/{id}/events")), server.open(""));
    server.logged("/events");
    let folder = server.stop();
    assert!(Server::rest_of(waiter).starts_with("HTTP/1.1 503"));
    assert!(Server::rest_of(events).ends_with("0\r\n\r\n") && Server::rest_of(idle_connection).is_empty());

    // The first of these follows SIGTERM, and the second SIGKILL.
    for attempts in [2, 3] {
        assert_eq!(Server::start_in(&folder, ROOMY).job_in(&id, "running")["attempts"], attempts);
    }
}

#[test]
fn a_job_whose_process_keeps_dying_is_given_up_but_one_that_is_drained_is_not() {
    let mut server = Server::start(ROOMY);
    let id = server.admin("POST", "/jobs", r#"{"digits":"150M"}"#).json()["id"].clone();
    for attempts in 1..=9 {
        assert_eq!(server.job_in(&id, "running")["attempts"], attempts);
        assert_eq!(server.log().contains("keeps dying"), attempts > 7);
        // Dropping a server kills it.
        let folder = if attempts <= 5 { server.stop() } else { { server }.folder.clone() };
        server = Server::start_in(&folder, ROOMY);
    }
    assert!(server.job_in(&id, "failed")["error"].as_str().unwrap().contains("died 4 times"));
    server.get("/pi?start=150M").problem(503, "died 4 times");
    assert_eq!(server.value("/pi?start=762&digits=6"), "999999");
    assert_ne!(server.admin("POST", "/jobs", r#"{"digits":"150M"}"#).json()["id"], id);
}

#[test]
fn orders_are_checked_and_the_queue_is_bounded() {
    let server = Server::start("--role serve --warm-digits 0 --max-digits 1.5e9");
    for (body, status, words) in [
        ("", 400, "should look like"),
        (r#"{"digit": 5}"#, 400, "digits"),
        (r#"{"digits": -5}"#, 400, "negative"),
        (r#"{"digits": 5, "radix": 2}"#, 400, "10, 16"),
        (r#"{"digits": 2e9}"#, 422, "for one job"),
        (&" ".repeat(5000), 413, "4096"),
    ] {
        server.admin("POST", "/jobs", body).problem(status, words);
    }
    // Each is larger than any before it, so none can join another.
    let order = |blocks: usize| server.admin("POST", "/jobs", &json!({"digits": blocks * BLOCK}).to_string());
    assert!((1..=32).all(|blocks| order(blocks).json()["state"] == "queued"));
    order(33).problem(503, "queue is full");
    server.admin("DELETE", "/jobs/999", "").problem(404, "no job");
}

#[test]
fn a_serving_process_leaves_its_jobs_to_a_computing_one() {
    let serving = Server::spawn(&tempfile::tempdir().unwrap().into(), "--role serve", |_| {});
    serving.job_in(&newest_job(&serving, 1), "queued");
    serving.get("/readyz").problem(503, "warming up");
    let _computing = Server::start(&format!(
        "--warm-digits 0 --database-url sqlite://{}/piserve.db",
        serving.path().display()
    ));
    let serving = serving.ready();
    assert!(serving.value("/pi?digits=200k") == mpfr_text(200_000));
    assert_eq!(serving.metric("piserve_computations_total"), 0.0);
}
