//! What only a URL does: the calls that it costs, its failures and its secrets.

use std::io::Read;
use std::sync::Arc;

use tempfile::TempDir;

use crate::archive::{SHALLOW, folder};
use crate::support::bucket::{Behaviour, Bucket};
use crate::support::place::Place;
use crate::support::ycd::Set;
use crate::support::{Finished, Server, eventually, finish, piserve};

const SIZE: u64 = 100_000_000_000;

/// A server for the archive at `url`, which `bucket` serves.
fn serve(folder: &Arc<TempDir>, bucket: &Bucket, url: &str, flags: &str) -> Server {
    let variables = [("AWS_ENDPOINT_URL", &*bucket.url), ("PISERVE_ARCHIVE", url), ("RUST_LOG", "trace")];
    Server::spawn(folder, &format!("{SHALLOW} {flags}"), |command| _ = command.envs(variables)).ready()
}

fn print(
    folder: &TempDir,
    bucket: &Bucket,
    url: &str,
    flags: &[&str],
    variables: &[(&str, &str)],
) -> Finished {
    let mut command = piserve(folder.path());
    command.args(["digits", "5", "--archive", url, "--archive-timeout", "1s"]).args(flags);
    for name in ["AWS_ENDPOINT_URL", "AWS_METADATA_ENDPOINT", "GOOGLE_BASE_URL"] {
        command.env(name, &bucket.url);
    }
    finish(command.envs(variables.iter().copied()), b"")
}

fn web_url(folder: &TempDir, bucket: &Bucket, name: &str) -> String {
    format!("{}/{}/{name}", bucket.url, folder.path().file_name().unwrap().display())
}

/// A folder with one file of 400,000 digits, a bucket for it, and its URL.
fn small_archive() -> (Arc<TempDir>, Set, Bucket, String) {
    let (folder, set) = (folder(), Set::new(10, 400_000, 400_000));
    set.write(&folder.path().join("deep"), [0]);
    let url = Place::S3.locate(folder.path(), "deep");
    (folder, set, Bucket::start(), url)
}

#[test]
fn a_large_set_opens_in_a_few_calls_and_a_short_range_takes_one() {
    let (folder, bucket) = (folder(), Bucket::start());
    let (decimal, hex) = (Set::new(10, SIZE, 1000 * SIZE), Set::new(16, SIZE, 83_048_202_372_185));
    decimal.write(&folder.path().join("deep/Pi - Dec"), 0..1000);
    hex.write(&folder.path().join("deep/Pi - Hex"), 0..831);
    (0..9).for_each(|word| {
        decimal.put_word(&folder.path().join("deep/Pi - Dec"), 500, word, 10u64.pow(18) + 7)
    });
    let server = serve(&folder, &bucket, &Place::S3.locate(folder.path(), "deep"), "");
    eventually("the archive", || server.json("/status")["archives"].get(1).cloned());
    // These are three listings, and each set's first and last header.
    assert_eq!(bucket.take_calls().len(), 7);

    let deep = format!("/pi?start={}&digits=19", 500 * SIZE + 20);
    for expected in [2, 1, 1] {
        assert_eq!(server.value(&deep), "1000000000000000007");
        assert_eq!(bucket.take_calls().len(), expected);
    }
    assert_eq!(server.value("/pi?start=100000&digits=65536"), decimal.truth[100_000..165_536]);
    assert!(matches!(&bucket.take_calls()[..], [call] if call.bytes <= 64 << 10));
    assert_eq!(server.metric("piserve_archive_calls_total"), 12.0);
    assert!(server.metric("piserve_archive_bytes_total") > 27_000.0);
    assert_eq!(server.metric("piserve_archive_failures_total"), 0.0);
}

#[test]
fn a_web_servers_set_is_found_from_any_of_its_files_in_logarithmic_calls() {
    let (folder, bucket, set) = (folder(), Bucket::start(), Set::new(10, SIZE, 1000 * SIZE));
    set.write(folder.path(), 0..1000);
    for (name, most) in [("Pi in 10 - 0.ycd", 23), ("Pi%20in%2010%20-%20300.ycd", 34)] {
        let server = serve(&folder, &bucket, &web_url(&folder, &bucket, name), "");
        assert_eq!(server.value("/pi?start=100000&digits=9"), set.truth[100_000..100_009]);
        assert_eq!(server.json("/status")["archives"][0]["last"], 1000 * SIZE);
        assert_eq!(server.metric("piserve_archive_failures_total"), 0.0);
        let calls = bucket.take_calls().len();
        assert!(calls <= most + 1, "{calls}");
    }
}

#[test]
fn a_failure_that_may_pass_is_retried_and_then_gives_503() {
    use Behaviour::*;
    let (folder, set, bucket, url) = small_archive();
    let server = serve(&folder, &bucket, &url, "--archive-timeout 2s");
    for fault in [Status(429), Status(500), Status(503), Reset, Stall, HalfBody] {
        let failures = server.metric("piserve_archive_failures_total");
        let mut first = Some(fault);
        bucket.behave(move |_| first.take().unwrap_or(Normal));
        assert_eq!(server.value("/pi?start=100000"), set.truth[100_000..100_100], "{fault:?}");
        assert_eq!(server.metric("piserve_archive_failures_total"), failures + 1.0);

        bucket.take_calls();
        bucket.behave(move |_| fault);
        assert_eq!(server.get("/pi?start=100000").problem(503, "archive")["code"], "archive_unavailable");
        assert!((2..12).contains(&bucket.take_calls().len()), "{fault:?}");
    }
}

#[test]
fn a_lasting_refusal_is_named_and_not_retried() {
    use Behaviour::*;
    let (folder, _, bucket, _) = small_archive();
    let url = web_url(&folder, &bucket, "deep/Pi in 10 - 0.ycd");
    let server = serve(&folder, &bucket, &url, "");
    for (fault, words) in [
        (Status(403), "403 Forbidden (Refused); the credentials"),
        (Status(404), "404 Not Found"),
        (IgnoreRange, "ignores Range"),
        (RedirectTo("ftp://127.0.0.1"), "redirects"),
    ] {
        bucket.behave(move |_| fault);
        bucket.take_calls();
        let refusal = print(&folder, &bucket, &url, &[], &[]);
        assert!(refusal.code == Some(2) && refusal.error.contains(words), "{}", refusal.error);
        server.get("/pi?start=100000").problem(503, "its server");
        server.logged(words);
        assert_eq!(bucket.take_calls().len(), 2);
    }
}

#[test]
fn a_redirect_is_followed_without_the_password() {
    let (folder, _, bucket, _) = small_archive();
    let other = Bucket::start();
    let target = other.url.clone().leak();
    bucket.behave(|_| Behaviour::RedirectTo(target));
    let url = web_url(&folder, &bucket, "deep/Pi in 10 - 0.ycd").replace("//", "//me:p%40ss@");
    assert_eq!(print(&folder, &bucket, &url, &[], &[]).out, "3.14159\n");
    // This is "me:p@ss" in base 64, in lower case.
    assert!(bucket.take_calls().iter().all(|call| call.head.contains("authorization: basic bwu6cebzcw==")));
    assert!(other.take_calls().iter().all(|call| !call.head.contains("authorization")));
}

#[test]
fn no_log_error_or_reply_shows_a_secret() {
    let (folder, _, bucket, _) = small_archive();
    let url = web_url(&folder, &bucket, "deep/Pi in 10 - 0.ycd?token=zq7:zq7").replace("//", "//me:zq7@");
    let server = serve(&folder, &bucket, &url, "--archive-timeout 1s");
    assert!(bucket.take_calls().iter().all(|call| call.head.contains(".ycd?token=zq7:zq7 ")));
    let mut shown = String::new();
    for fault in [Behaviour::Status(403), Behaviour::Status(500), Behaviour::Reset] {
        bucket.behave(move |_| fault);
        shown += server.get("/pi?start=100000").text();
        shown += &print(&folder, &bucket, &url, &[], &[]).error;
    }
    for url in ["s3://key:zq7@bucket", "https://me:zq7@host:port/pi.txt", "ftp://me:zq7@host/pi.txt"] {
        shown += &print(&folder, &bucket, url, &[], &[]).error;
    }
    shown += &finish(piserve(folder.path()).args(["serve", "--help"]).env("PISERVE_ARCHIVE", &url), b"").out;
    shown += server.get("/status").text();
    server.logged("connection to the server failed");
    assert!(!shown.contains("zq7") && !server.log().contains("zq7"), "{shown}");
}

#[test]
fn requests_are_anonymous_unless_the_environment_or_the_flag_gives_credentials() {
    let (folder, _, bucket, s3) = small_archive();
    let google = Place::Google.locate(folder.path(), "deep");
    let host = bucket.url.trim_start_matches("http://");
    let metadata = [("GCE_METADATA_HOST", host), ("GCE_METADATA_IP", host), ("GCE_METADATA_ROOT", host)];
    let blank =
        [("AWS_ACCESS_KEY_ID", ""), ("AWS_SKIP_SIGNATURE", "false"), ("GOOGLE_SKIP_SIGNATURE", "false")];
    let keys = [("AWS_ACCESS_KEY_ID", "name\n"), ("AWS_SECRET_ACCESS_KEY", "secret")];
    for (url, variables, authorization) in [
        (&s3, &blank[..], None),
        (&google, &blank, None),
        (&s3, &keys, Some("aws4-hmac-sha256 credential=name/")),
        (&google, &[("GOOGLE_BEARER_TOKEN", "token")], Some("bearer token")),
    ] {
        assert_eq!(print(&folder, &bucket, url, &[], &[variables, &metadata].concat()).out, "3.14159\n");
        for call in bucket.take_calls() {
            let found = call.head.split_once("authorization: ").map(|(_, value)| value);
            let is_expected =
                found.zip(authorization).map_or(found == authorization, |(it, start)| it.starts_with(start));
            assert!(is_expected && call.head.contains("deep"), "{call:?}");
        }
    }
    bucket.behave(|_| Behaviour::Status(401));
    for (url, path) in [(&s3, "/latest/api/token"), (&google, "/computemetadata/")] {
        assert_eq!(print(&folder, &bucket, url, &["--instance-credentials"], &metadata).code, Some(2));
        assert!(bucket.take_calls()[0].head.contains(path));
    }
    for variable in
        [("AWS_ENDPOINT_URL", "localhost:9000"), ("AWS_REGION", "eu west"), ("AWS_ACCESS_KEY_ID", "a\nb")]
    {
        let refusal = print(&folder, &bucket, &s3, &[], &[variable]);
        assert!(refusal.code == Some(2) && refusal.error.contains(variable.0), "{}", refusal.error);
    }
}

#[test]
fn a_download_fetches_ahead_as_far_as_the_memory_limit_allows() {
    let (folder, bucket, set) = (folder(), Bucket::start(), Set::new(10, 1 << 30, 1 << 30));
    set.write(folder.path(), [0]);
    set.fill(folder.path(), 100_000_000);
    for (limit, ahead) in [("4GiB", 64..65), ("128MiB", 2..4)] {
        let server =
            serve(&folder, &bucket, &Place::S3.locate(folder.path(), ""), &format!("--memory-limit {limit}"));
        // Only the reply's first piece is answered, so every other call is one that was made ahead.
        bucket.behave(|call| if call.bytes > 200_000 { Behaviour::Stall } else { Behaviour::Normal });
        bucket.take_calls();
        let mut download = server.begin("/pi?digits=100M&format=text");
        download.read_exact(&mut [0; 1000]).unwrap();
        let calls = eventually("the calls", || {
            Some(server.metric("piserve_client_bytes") as usize >> 21).filter(|pieces| ahead.contains(pieces))
        });
        let mut made = 0;
        eventually("them to arrive", || {
            made += bucket.take_calls().len();
            (made > calls).then_some(())
        });
        drop(download);
        eventually("the memory to return", || (server.metric("piserve_client_bytes") < 1e6).then_some(()));
        bucket.behave(|_| Behaviour::Normal);
        let digits = server.get("/pi?digits=30M&format=text");
        assert!(digits.text().len() == 30_000_003 && digits.text()[2..].starts_with(&set.truth[1..]));
    }
}
