//! Serving digits from archives.

use std::fs;
use std::io::Read;
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::time::SystemTime;

use rustix::process::Resource;
use serde_json::json;
use tempfile::TempDir;

use crate::support::place::{Place, in_each_place};
use crate::support::ycd::Set;
use crate::support::{Server, limit, mpfr_digits, run_in};

/// The service proves no more than its first block, in either radix.
pub const SHALLOW: &str = "--warm-digits 1 --on-demand-digits 65536 --on-demand-position 80k";

pub fn folder() -> Arc<TempDir> {
    Arc::new(tempfile::tempdir().unwrap())
}

fn serve(place: Place, folder: &Arc<TempDir>, flags: &str) -> Server {
    Server::start_in(folder, &place.arguments(folder.path(), &format!("{SHALLOW} {flags}")))
}

fn ranges_across_files_are_right_and_marked_and_never_stored(place: Place) {
    let (folder, sets) = (folder(), [10, 16].map(|radix| Set::new(radix, 100_003, 350_000)));
    for set in &sets {
        set.write(&folder.path().join(format!("deep/set {}", set.radix)), 0..4);
    }
    fs::write(folder.path().join("deep/set 10/notes.txt"), "3.15").unwrap();
    fs::write(folder.path().join("deep/set 10/._Pi in 10 - 0.ycd"), "a Mac's litter").unwrap();
    let server = serve(place, &folder, "--archive deep --max-digits 350k");
    let span = |radix| json!({"radix": radix, "first": 1, "last": 350_000});
    assert_eq!(server.json("/status")["archives"], json!([span(10), span(16)]));

    let mut random = fastrand::Rng::with_seed(22);
    for Set { radix, truth, .. } in &sets {
        let edges = [(0, 70_000), (65_536, 40), (100_003, 1), (100_004, 1), (99_990, 200_030), (349_990, 11)];
        for (start, digits) in edges.into_iter().chain((0..20).map(|_| (random.usize(90_000..349_000), 1000)))
        {
            let expected = &truth[start..][..digits];
            let reply = server.get(&format!("/pi?start={start}&digits={digits}&radix={radix}"));
            let body = json!({"radix": radix, "start": start, "digits": digits, "source": "archive", "value": expected});
            assert_eq!(reply.json(), body);
            let delivered =
                server.get(&format!("/v1/pi?start={start}&numberOfDigits={digits}&radix={radix}"));
            assert_eq!(delivered.json(), json!({"content": expected}));
            for reply in [reply, delivered] {
                assert_eq!(reply.header("x-digit-source"), "archive");
                assert_eq!(reply.header("cache-control"), "public, max-age=86400");
                assert!(reply.header("etag").starts_with("W/\"archive-"));
                assert!(reply.header("access-control-expose-headers").contains("x-digit-source"));
            }
        }
    }
    let (text, path) = (format!("3.{}\n", &sets[0].truth[1..]), "/pi?digits=350k&format=text");
    let whole = server.get(path);
    assert!(whole.text() == text);
    let rest = server.get_with(path, &[("range", "bytes=200000-"), ("if-range", &whole.header("etag"))]);
    assert!(
        (rest.status, rest.text(), &*rest.header("x-digit-source")) == (206, &text[200_000..], "archive")
    );
    assert_eq!(server.get_with(path, &[("if-none-match", &whole.header("etag"))]).status, 304);
    assert_eq!(server.value("/pi?radix=2&start=400009&digits=9"), mpfr_digits(400_017, 2)[400_010..]);
    let cut_short = server.get("/v1/pi?start=349996");
    assert_eq!(cut_short.json()["content"], sets[0].truth[349_996..]);
    assert_eq!(
        [cut_short.header("cache-control"), cut_short.header("x-digit-source")],
        ["no-store", "archive"]
    );

    // What can be proven is, and nothing but digits comes from the archive.
    for path in ["/pi?digits=65536", "/pi?radix=16&start=70000&digits=32", "/v1/pi?start=65000"] {
        let reply = server.get(path);
        assert!(
            reply.status == 200
                && !reply.text().contains("source")
                && reply.header("x-digit-source").is_empty()
        );
        assert!(reply.header("cache-control").contains("immutable"));
    }
    server.get("/pi/stats?digits=100k").problem(422, "65536");
    server.get("/pi/search?q=1&within=100k").problem(422, "65536");
    server.send("POST", "/pi/check", &[], text.as_bytes()).problem(422, "65536");
    assert_eq!(server.json("/status")["stored"]["10"], 65_536);
    assert_eq!(
        server.get("/pi?start=0&digits=350001").problem(422, "from the archive at once")["limit"],
        350_000
    );
}

#[test]
fn digits_that_another_process_stores_take_the_archives_place() {
    let folder = folder();
    Set::new(10, 200_000, 200_000).write(folder.path(), [0]);
    let (server, path) = (serve(Place::Folder, &folder, "--archive ."), "/pi?start=100000&digits=10");
    let [.., archived] = [(); 5].map(|()| server.get(path));
    assert_eq!(run_in(folder.path(), "precompute 200k").code, Some(0));
    let proven = crate::support::eventually("proven digits", || {
        Some(server.get(path)).filter(|reply| reply.header("x-digit-source").is_empty())
    });
    assert_eq!(proven.json()["value"], archived.json()["value"]);
    assert_ne!(proven.header("etag"), archived.header("etag"));
}

fn a_set_the_size_of_pi_deliverys_reaches_its_last_digit_with_few_descriptors(place: Place) {
    let (folder, size) = (folder(), 100_000_000_000);
    let (decimal, hex) = (Set::new(10, size, 10_000 * size), Set::new(16, size, 83_048_202_372_185));
    decimal.write(&folder.path().join("deep/decimal"), (0..1000).chain([9999]));
    hex.write(&folder.path().join("deep/hex"), 0..831);
    // The last word of each file has fourteen digits in use.
    for block in [999, 9999] {
        decimal.put_word(&folder.path().join("deep/decimal"), block, size / 19, 4_277_777);
    }
    for block in 1..831 {
        hex.put_word(&folder.path().join("deep/hex"), block - 1, size / 16 - 1, 0x1a);
        hex.put_word(&folder.path().join("deep/hex"), block, 0, 0xb0 << 56);
    }
    let server = Server::spawn(
        &folder,
        &place.arguments(folder.path(), "--archive deep --warm-digits 1"),
        |command| {
            limit(command, Resource::Nofile, 128);
        },
    );
    let spans = [(10, 1, 1000 * size), (10, 9999 * size + 1, 10_000 * size), (16, 1, hex.total)];
    let spans = spans.map(|(radix, first, last)| json!({"radix": radix, "first": first, "last": last}));
    assert_eq!(server.value("/pi?start=999999999999997&digits=4"), "0042");
    assert_eq!(server.json("/status")["archives"], json!(spans));
    assert_eq!(server.json("/v1/pi?start=99999999999999")["content"], "42");
    for block in 1..831 {
        assert_eq!(server.value(&format!("/pi?radix=16&start={}&digits=2", block * size)), "ab");
    }
    server
        .get("/pi?start=2e14&digits=1")
        .problem(422, "nearest range is positions 1 to 100000000000000 in radix 10");
    server.get("/pi?start=9e14&digits=1").problem(422, "positions 999900000000001 to 1000000000000000");
    server.get("/pi?start=1e15&digits=2").problem(422, "to 1000000000000000");
    server.get("/pi?start=1e30&digits=1e30&radix=2").problem(422, "radix 16");
    assert_eq!(server.get("/v1/pi?start=200000000000000").text(), "start out of range");
}

fn text_files_single_files_and_either_line_ending_join_up(place: Place) {
    let (folder, set) = (folder(), Set::new(10, 100_000, 400_000));
    let hex = mpfr_digits(100_000, 16);
    fs::write(folder.path().join("pi.txt"), format!("\u{feff}3.{}\r\n", &set.truth[1..=150_000])).unwrap();
    fs::write(folder.path().join("hex"), hex.to_uppercase()).unwrap();
    let words = &set.bytes(1)[set.header(1).len()..];
    fs::write(folder.path().join("one"), [set.header(1).replace('\r', "").as_bytes(), words].concat())
        .unwrap();
    fs::create_dir(folder.path().join("renamed")).unwrap();
    fs::write(folder.path().join("renamed/part-1.YCD"), set.bytes(3)).unwrap();
    fs::write(folder.path().join("renamed/part-2.YCD"), set.bytes(2)).unwrap();
    let list =
        ["one", "renamed", "pi.txt", "hex"].map(|name| place.locate(folder.path(), name) + ":").concat();
    let server = Server::spawn(&folder, SHALLOW, |command| _ = command.env("PISERVE_ARCHIVE", list));
    assert!(server.value("/pi?start=0&digits=400001") == set.truth);
    assert_eq!(server.value("/pi?start=99000&digits=1001&radix=16"), hex[99_000..]);
    server.get("/pi?start=99000&digits=1002&radix=16").problem(422, "1 to 100000 in radix 16");
}

fn a_wrong_archive_is_refused_at_the_start_with_its_file_and_cause(place: Place) {
    let set = Set::new(10, 1000, 4500);
    let changed = |block: u64, old: &str, new: &str| {
        let header = set.header(block);
        assert!(header.contains(old));
        [header.replacen(old, new, 1).as_bytes(), &set.bytes(block)[header.len()..]].concat()
    };
    let wrong_digit = Set { truth: set.truth.replacen("999999", "999989", 1), ..set.clone() };
    for (block, bytes, cause) in [
        (0, changed(0, "3.14159", "2.71828"), "another constant"),
        (2, changed(2, "3.14159", "1.41421"), "another constant"),
        (2, changed(2, "FirstDigits", "Comment"), "lacks FirstDigits"),
        (2, changed(2, "Base:\t10", "Base:\t16"), "Base 16, but that of \"Pi in 10 - 0.ycd\" has 10"),
        (4, changed(4, "Blocksize:\t1000", "Blocksize:\t999"), "Blocksize 999"),
        (3, set.bytes(2), "BlockID 2, but its name says 3"),
        (4, set.bytes(2), "BlockID 2, but its name says 4"),
        (
            1,
            changed(1, "TotalDigits:\t0", "TotalDigits:\t1500"),
            "TotalDigits 1500, but the set ends at 4500",
        ),
        (0, wrong_digit.bytes(0), "differs from π at position 766: it has 8, and π has 9"),
        (3, Vec::new(), "no whole .ycd header"),
        (u64::MAX, set.bytes(2), "past position"),
    ] {
        let folder = folder();
        set.write(folder.path(), 0..5);
        fs::write(set.path(folder.path(), block), bytes).unwrap();
        // Behind a URL, a header in the middle of a set is read only when its digits are needed.
        let is_read_at_start = place == Place::Folder || !(1..4).contains(&block);
        let commands =
            if is_read_at_start { &["serve --listen 0", "digits 5"][..] } else { &["digits 4500"] };
        for command in commands {
            let refusal = place.run_in(folder.path(), &format!("{command} --archive ."));
            let is_clear = refusal.error.contains(cause) && refusal.error.contains(&format!("- {block}.ycd"));
            assert!(
                refusal.code == Some(2) && refusal.out.is_empty() && is_clear,
                "{cause}: {}",
                refusal.error
            );
        }
        assert_eq!(place.run_in(folder.path(), "verify --archive .").code, Some(1), "{cause}");
        assert!(!folder.path().join("piserve.db").exists());
    }

    let folder = folder();
    fs::write(folder.path().join("e.txt"), "2.718281828").unwrap();
    fs::write(folder.path().join("lines.txt"), "3.1415926535\n8979323846\n").unwrap();
    fs::write(folder.path().join("joined.txt"), mpfr_digits(20_000, 10) + "\n1").unwrap();
    for (path, cause) in [
        ("joined.txt", "no digit at position 20001"),
        ("e.txt", "does not begin with π"),
        ("lines.txt", "no digit at position 11"),
        (".", "no .ycd file"),
        ("absent", if place == Place::Folder { "No such file" } else { "no .ycd file" }),
        if place == Place::Folder {
            ("/dev/null", "neither a file nor a folder")
        } else {
            ("a.ycd", "404 Not Found")
        },
    ] {
        let refusal = place.run_in(folder.path(), &format!("serve --listen 0 --archive {path}"));
        assert!(refusal.code == Some(2) && refusal.error.contains(cause), "{}", refusal.error);
    }
}

fn a_damaged_file_gives_errors_until_it_is_replaced_and_then_a_new_tag(place: Place) {
    let (folder, set) = (folder(), Set::new(10, 100_000, 400_000));
    let (deep, at) = (folder.path().join("deep"), |start: u64| format!("/pi?start={start}&digits=100"));
    set.write(&deep, 0..4);
    set.put_word(&deep, 1, 100, u64::MAX);
    set.put_word(&deep, 3, 0, u64::MAX);
    fs::write(set.path(&deep, 2), &set.bytes(2)[..20_000]).unwrap();
    let server = serve(place, &folder, "--archive deep");
    assert!(server.logged("- 2.ycd").contains("cut short"));
    for path in [at(101_850), at(200_001), "/pi?digits=400k".into(), "/v1/pi?start=299000".into()] {
        let reply = server.get(&path);
        reply.problem(500, "damaged");
        assert!(!reply.text().contains("deep"));
    }
    server.logged("its word at position 101901 is impossible");
    let before = server.get(&at(100_001));
    assert_eq!(before.json()["value"], set.truth[100_001..100_101]);

    set.write(&deep, 1..3);
    let after = server.get_with(&at(100_001), &[("if-none-match", &before.header("etag"))]);
    assert!(after.status == 200 && after.header("etag") != before.header("etag"));
    assert_eq!(server.value(&at(200_001)), set.truth[200_001..200_101]);
    // Damage that is met after the head has gone breaks the connection.
    assert!(server.try_send("GET", "/pi?digits=400k", &[], b"").is_err());

    // A mount may go on reporting the old size and time.
    let modified = fs::metadata(set.path(&deep, 1)).unwrap().modified().unwrap();
    fs::write(set.path(&deep, 1), set.bytes(2)).unwrap();
    fs::File::open(set.path(&deep, 1)).unwrap().set_modified(modified).unwrap();
    server.get(&at(100_001)).problem(500, "wrong");
    fs::rename(&deep, folder.path().join("away")).unwrap();
    server.get(&at(200_001)).problem(503, "the archive cannot be read");
    fs::rename(folder.path().join("away"), &deep).unwrap();
    assert_eq!(server.get(&at(200_001)).status, 200);
    server.stop();
}

fn a_download_is_cut_short_rather_than_mix_two_editions(place: Place) {
    let (folder, set) = (folder(), Set::new(10, 1 << 30, 1 << 30));
    set.write(folder.path(), [0]);
    set.fill(folder.path(), 100_000_000);
    let server = serve(place, &folder, "--archive .");
    let mut download = server.begin("/pi?digits=100M&format=text");
    download.read_exact(&mut [0; 1000]).unwrap();
    set.put_word(folder.path(), 0, 1_000_000, 1);
    assert!(Server::rest_of(download).len() < 100_000_000);
    assert!(server.logged("cut short").contains("archive"));
}

fn text_is_not_served_beyond_a_line_break_in_any_version_of_its_file(place: Place) {
    let (folder, truth) = (folder(), mpfr_digits(200_000, 10));
    let path = folder.path().join("pi.txt");
    fs::write(&path, format!("{truth}\n")).unwrap();
    let server = serve(place, &folder, "--archive pi.txt");
    // The length, the first bytes and the modification time all stay the same.
    let modified = fs::metadata(&path).unwrap().modified().unwrap();
    fs::write(&path, [&truth[..100_000], &truth[100_000..]].join("\n")).unwrap();
    for time in [modified, SystemTime::now()] {
        fs::File::open(&path).unwrap().set_modified(time).unwrap();
        server.get("/pi?start=150000").problem(500, "wrong");
        server.get("/pi?start=99990").problem(500, "wrong");
        assert_eq!(server.value("/pi?start=99900"), truth[99_900..100_000]);
    }
    fs::write(&path, &truth).unwrap();
    assert_eq!(server.value("/pi?start=150000"), truth[150_000..150_100]);
    assert!(place.run_in(folder.path(), "digits 99 -o short.txt").error.is_empty());
    assert!(
        run_in(folder.path(), "digits 9 --archive short.txt -o ./short.txt")
            .error
            .contains("part of the archive")
    );
}

fn no_digit_comes_from_a_hole_or_from_a_word_that_its_edge_cuts(place: Place) {
    for radix in [10, 16] {
        let (folder, set) = (folder(), Set::new(radix, 100_000, 200_000));
        set.write(folder.path(), 0..2);
        let file = fs::File::options().write(true).open(set.path(folder.path(), 1)).unwrap();
        // The hole takes the last three bytes of word 99 and the first five of word 102.
        file.write_all_at(&[0; 24], set.header(1).len() as u64 + 797).unwrap();
        let server = serve(place, &folder, "--archive .");
        let width = if radix == 10 { 19 } else { 16 };
        for index in 98 * width..104 * width {
            let position = 100_001 + index;
            let reply = server.get(&format!("/pi?start={position}&digits=1&radix={radix}"));
            if (99..=102).contains(&(index / width)) {
                reply.problem(500, "damaged");
            } else {
                assert_eq!(reply.json()["value"], set.truth[position..=position]);
            }
        }
        server.logged("like an unfinished copy");
        let printed = place.run_in(folder.path(), &format!("digits 200k --radix {radix} --archive ."));
        assert!(printed.code == Some(2) && printed.error.contains("unfinished copy"));
    }
}

fn unfinished_files_are_passed_over_and_do_not_stop_the_start(place: Place) {
    let (folder, set) = (folder(), Set::new(10, 100_000, 500_000));
    let deep = folder.path().join("deep");
    set.write(&deep, [1, 2]);
    let header_only = [set.header(0).into_bytes(), vec![0; 50_000]].concat();
    fs::write(set.path(&deep, 0), header_only).unwrap();
    fs::write(deep.join("Pi in 10 - 3 (incomplete).ycd"), set.bytes(3)).unwrap();
    fs::write(deep.join("Pi in 10 - 5 (incomplete).ycd"), "").unwrap();
    fs::write(set.path(&deep, 4), [0; 50_000]).unwrap();
    let text = [mpfr_digits(80_000, 16).into_bytes(), vec![0; 20_000]].concat();
    fs::write(folder.path().join("hex.txt"), text).unwrap();

    let server = serve(place, &folder, "--archive deep --archive hex.txt");
    for name in ["3 (incomplete)", "5 (incomplete)", "- 4.ycd"] {
        assert!(server.logged(name).contains("passed over"));
    }
    assert_eq!(server.value("/pi?start=299901"), set.truth[299_901..=300_000]);
    server.get("/pi?start=300001").problem(422, "1 to 300000");
    server.get("/pi?start=70000").problem(500, "damaged");
    server.get("/pi?start=90000&radix=16").problem(500, "damaged");
    let printed = place.run_in(folder.path(), "digits 5 --start 100001 --archive deep");
    assert!(printed.out.trim() == &set.truth[100_001..100_006] && printed.error.contains("passing over"));
    assert_eq!(place.run_in(folder.path(), "verify --archive deep --compare-digits 0").code, Some(1));

    [0, 4].iter().for_each(|block| fs::remove_file(set.path(&deep, *block)).unwrap());
    let checked = place.run_in(folder.path(), "check deep");
    assert!(checked.code == Some(0) && checked.error.contains("5 (incomplete)"), "{}", checked.error);
}

fn a_hole_is_found_where_it_runs_into_a_last_word_of_few_digits(place: Place) {
    let (folder, set) = (folder(), Set::new(10, 95_001, 95_001));
    let mut bytes = set.bytes(0);
    let length = bytes.len();
    bytes[length - 11..].fill(0);
    fs::write(set.path(folder.path(), 0), bytes).unwrap();
    let server = serve(place, &folder, "--archive .");
    assert_eq!(server.value("/pi?start=94981&digits=1"), set.truth[94_981..=94_981]);
    server.get("/pi?start=94982&digits=1").problem(500, "damaged");
}

in_each_place!(
    ranges_across_files_are_right_and_marked_and_never_stored,
    a_set_the_size_of_pi_deliverys_reaches_its_last_digit_with_few_descriptors,
    text_files_single_files_and_either_line_ending_join_up,
    a_wrong_archive_is_refused_at_the_start_with_its_file_and_cause,
    a_damaged_file_gives_errors_until_it_is_replaced_and_then_a_new_tag,
    a_download_is_cut_short_rather_than_mix_two_editions,
    text_is_not_served_beyond_a_line_break_in_any_version_of_its_file,
    no_digit_comes_from_a_hole_or_from_a_word_that_its_edge_cuts,
    unfinished_files_are_passed_over_and_do_not_stop_the_start,
    a_hole_is_found_where_it_runs_into_a_last_word_of_few_digits,
);
