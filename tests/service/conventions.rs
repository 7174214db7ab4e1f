use std::io::Read;

use crate::support::*;

#[test]
fn counts_and_words_as_people_type_them() {
    let server = Server::start("--warm-digits 5,000");
    for count in [
        "5000",
        "5,000",
        "5_000",
        "5+000",
        "5%20000",
        "5k",
        "5K",
        "5e3",
        "5e+3",
        "%205000%20",
        "5k&_=1&format=JSON&start=",
    ] {
        assert_eq!(server.json(&format!("/pi?digits={count}"))["digits"], 5000, "{count}");
    }
    assert_eq!(server.json("/series/Berndt-Chan")["id"], "berndt-chan");
}

#[test]
fn refusals_name_the_cause_and_come_before_any_computing() {
    let server = Server::start("--warm-digits 0");
    for (path, status, words) in [
        ("/pi?digit=5000", 400, r#"did you mean "digits""#),
        ("/pi?digits=1&digits=2", 400, "repeated"),
        ("/pi?digits=5.000", 400, "ambiguous"),
        ("/pi?digits=1,5k", 400, "ambiguous"),
        ("/pi?digits=-1", 400, "negative"),
        ("/pi?digits=", 400, "empty"),
        ("/pi?digits=%00%0d%0a%ff", 400, "digits"),
        ("/pi?radix=8", 400, "10, 16, 2"),
        ("/pi?format=csv", 400, "json, text"),
        ("/pi?digits=1e30", 422, "10000000"),
        ("/pi?start=18446744073709551615&digits=18446744073709551615", 422, "last position"),
        ("/pi?radix=2&digits=40000001", 422, "40000000"),
        ("/pi/search?q=1&within=11M", 422, "within"),
        ("/pi/stats?digits=11M", 422, "digits"),
        ("/status?verbose=1", 400, "takes none"),
        ("/series/campbell?precison=5", 400, r#"did you mean "precision""#),
        ("/series/%ff", 400, "UTF-8"),
        ("/pie", 404, "did you mean /pi?"),
        ("/jobs/seven", 404, "no job"),
        ("/assets/nothing.js", 404, "nothing at"),
    ] {
        server.get(path).problem(status, words);
    }
    assert_eq!(server.get("/pi?digits=10000001").problem(422, "digits")["limit"], 10_000_000);
    let wrong_method = server.send("DELETE", "/pi", &[], b"");
    wrong_method.problem(405, "DELETE");
    assert_eq!(wrong_method.header("allow"), "GET,HEAD");
    assert_eq!(server.json("/jobs")["jobs"], serde_json::json!([]));
}

#[test]
fn cacheable_replies_are_tagged_and_revalidated() {
    let server = Server::start("");
    let mut tags = std::collections::HashSet::new();
    for path in [
        "/pi?digits=5",
        "/pi?digits=5&start=1",
        "/pi?digits=5&format=text",
        "/pi?digits=200k",
        "/v1/pi",
        "/pi/stats?digits=5",
        "/pi/search?q=1&within=5",
        "/series/campbell",
        "/series/campbell/terms",
        "/convergence?format=svg",
    ] {
        let reply = server.get(path);
        // A later release may add to what is said about a series.
        let lifetime = if path.contains("/pi") { "31536000, immutable" } else { "3600" };
        assert_eq!(reply.header("cache-control"), format!("public, max-age={lifetime}"), "{path}");
        assert!(
            reply.header("vary").contains("accept, accept-encoding") && tags.insert(reply.header("etag"))
        );
        let again =
            server.get_with(path, &[("if-none-match", &format!("\"other\", {}", reply.header("etag")))]);
        assert_eq!((again.status, again.body.len(), again.header("etag")), (304, 0, reply.header("etag")));
        assert_eq!(server.get_with(path, &[("if-none-match", "\"other\"")]).status, 200);
        let head = server.send("HEAD", path, &[], b"");
        assert_eq!((head.header("content-length"), head.body.len()), (reply.body.len().to_string(), 0));
    }
    for path in ["/status", "/pi/search?q=1", "/series/campbell/pi", "/pi?digit=1"] {
        assert!(!server.get(path).header("cache-control").contains("immutable"), "{path}");
    }
}

#[test]
fn accept_picks_the_format_and_gzip_is_offered() {
    let server = Server::start("");
    assert_eq!(server.get_with("/pi?digits=2", &[("accept", "text/plain")]).text(), "3.14\n");
    assert_eq!(
        server.get_with("/pi?digits=2&format=json", &[("accept", "text/plain")]).json()["value"],
        "3.14"
    );

    let packed = server.get_with("/pi?digits=200k&format=text", &[("accept-encoding", "gzip")]);
    assert!(packed.header("content-encoding") == "gzip" && packed.body.len() < 130_000);
    let mut text = String::new();
    flate2::read::GzDecoder::new(&packed.body[..]).read_to_string(&mut text).unwrap();
    assert!(text == mpfr_text(200_000) + "\n");
}

#[test]
fn cors_allows_any_origin_unless_some_are_named() {
    let origin = |name| {
        [
            ("origin", name),
            ("access-control-request-method", "POST"),
            ("access-control-request-headers", "authorization"),
        ]
    };
    let open = Server::start("--warm-digits 0");
    let refusal = open.get_with("/pi?digit=1", &origin("https://a.example"));
    assert_eq!(refusal.header("access-control-allow-origin"), "*");
    assert!(refusal.header("access-control-expose-headers").contains("retry-after"));
    assert_eq!(
        open.send("OPTIONS", "/jobs", &origin("https://a.example"), b"")
            .header("access-control-allow-headers"),
        "authorization,*"
    );

    let closed = Server::start("--warm-digits 0 --cors-origin https://a.example");
    let allowed = |name| closed.get_with("/healthz", &origin(name)).header("access-control-allow-origin");
    assert_eq!([allowed("https://a.example"), allowed("https://b.example")], ["https://a.example", ""]);
}

#[test]
fn the_committed_openapi_document_is_current() {
    let served = Server::start("--warm-digits 0").get("/openapi.yaml");
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi.yaml");
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(path, &served.body).unwrap();
    }
    assert!(served.body == std::fs::read(path).unwrap(), "openapi.yaml is stale; run `make openapi`");
}

#[test]
fn the_manifests_status_and_openapi_document_have_the_crates_version() {
    let (server, version) = (Server::start("--warm-digits 0"), env!("CARGO_PKG_VERSION"));
    assert_eq!(server.json("/status")["version"], version);
    assert_eq!(server.json("/openapi.json")["info"]["version"], version);
    assert_eq!(run("--version").out, format!("piserve {version}\n"));

    for folder in ["kubernetes", "kubernetes-scan"] {
        let path = format!("{}/deploy/{folder}/kustomization.yaml", env!("CARGO_MANIFEST_DIR"));
        let read = || std::fs::read_to_string(&path).unwrap();
        let current = format!("{}newTag: {version}\n", read().split_once("newTag: ").unwrap().0);
        if std::env::var_os("UPDATE_OPENAPI").is_some() {
            std::fs::write(&path, &current).unwrap();
        }
        assert_eq!(read(), current, "run `make openapi`");
    }
}

#[test]
fn the_pages_and_all_that_they_load_come_from_the_binary() {
    let server = Server::start("--warm-digits 0");
    for page in ["/", "/docs"] {
        let reply = server.get(page);
        assert!(reply.header("content-security-policy").starts_with("default-src 'self'"));
        let loaded: Vec<_> = reply
            .text()
            .split('"')
            .filter(|word| [".js", ".css", ".svg"].iter().any(|end| word.ends_with(end)))
            .collect();
        assert!(loaded.len() >= 3);
        assert!(loaded.iter().all(|file| server.get(&format!("/{file}")).status == 200), "{loaded:?}");
    }
}

#[test]
fn accept_is_read_in_any_case_and_from_every_line() {
    let server = Server::start("");
    let text = |headers| server.get_with("/pi?digits=2", headers).text() == "3.14\n";
    assert!(!text(&[("accept", "text/plain;Q=0")]));
    assert!(text(&[("accept", "application/json;Q=0, */*")]));
    assert!(text(&[("accept", "text/html"), ("accept", "text/plain")]));
}

#[test]
fn a_client_that_accepts_no_coding_of_ours_gets_the_plain_reply() {
    let server = Server::start("");
    let token = format!("Bearer {TOKEN}");
    for codings in ["br, identity;q=0", "br, *;q=0"] {
        let headers = [("accept-encoding", codings), ("authorization", &token)];
        assert_eq!(server.get_with("/pi?digits=1000", &headers).json()["value"], mpfr_text(1000));
        server.get_with("/pi?digit=1", &headers).problem(400, "digits");
        assert_eq!(server.send("POST", "/jobs", &headers, br#"{"digits":1}"#).status, 202);
    }
}

#[test]
fn head_has_the_headers_of_get_with_and_without_gzip() {
    let server = Server::start("");
    for path in ["/pi", "/pi?digits=1000", "/pi?digits=200k&format=text", "/series", "/", "/pie"] {
        for coding in ["gzip", "identity"] {
            let [get, head] =
                ["GET", "HEAD"].map(|method| server.send(method, path, &[("accept-encoding", coding)], b""));
            for name in ["content-length", "content-encoding", "content-type", "etag", "vary"] {
                assert_eq!(head.header(name), get.header(name), "{name} of {path} in {coding}");
            }
        }
    }
}

#[test]
fn every_link_has_the_base_path_and_none_has_it_unasked() {
    for (flags, base) in [("--base-path pi-api/", "/pi-api"), ("", "")] {
        let server = Server::start(&format!("--role serve --warm-digits 0 --wait 0s {flags}"));
        let (job, refusal) = (format!("{base}/jobs/1"), server.get("/pi"));
        assert_eq!(refusal.problem(503, &format!("follow {job}"))["job"], job);
        assert_eq!(refusal.header("link"), format!("<{job}>; rel=\"monitor\""));
        assert_eq!(server.get_with("/pi", &[("prefer", "respond-async")]).header("location"), job);
        assert_eq!(server.admin("POST", "/jobs", r#"{"digits":1}"#).header("location"), job);
        server.get("/pie").problem(404, &format!("mean {base}/pi? {base}/docs"));
        let servers =
            Some(base).filter(|base| !base.is_empty()).map(|base| serde_json::json!([{"url": base}]));
        assert_eq!(server.json("/openapi.json").get("servers"), servers.as_ref());
    }
}
