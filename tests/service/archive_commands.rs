//! `piserve digits` and `piserve verify` on archives.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use crate::support::place::{Place, in_each_place};
use crate::support::ycd::Set;
use crate::support::{eventually, mpfr_digits, piserve};

fn digits_prints_any_range_from_the_archive_alone(place: Place) {
    let (folder, sets) =
        (tempfile::tempdir().unwrap(), [10, 16].map(|radix| Set::new(radix, 30_011, 150_000)));
    sets.iter().for_each(|set| set.write(folder.path(), [0, 1, 2, 4]));
    let print = |arguments: &str| place.run_in(folder.path(), &format!("digits {arguments} --archive ."));
    for Set { radix, truth, .. } in &sets {
        assert!(print(&format!("90033 --radix {radix}")).out == format!("3.{}\n", &truth[1..=90_033]));
        assert_eq!(print(&format!("5 --start 0 --radix {radix}")).out, format!("{}\n", &truth[..5]));
        assert_eq!(
            print(&format!("9 --start 149992 --radix {radix}")).out,
            format!("{}\n", &truth[149_992..])
        );
    }
    assert_eq!(print("0").out, "3\n");
    assert_eq!(print("9 --radix 2 --start 120042").out.trim(), &mpfr_digits(120_050, 2)[120_043..]);
    let gap = print("10 --start 120040");
    assert!(gap.code == Some(2) && gap.error.contains("nearest range is positions 120045 to 150000"));
    // A server's variable must not turn proven digits into unproven ones.
    let computed = piserve(folder.path()).args(["digits", "100k"]).env("PISERVE_ARCHIVE", ".").output();
    assert_eq!(computed.unwrap().stdout.len(), 100_003);
}

fn a_long_range_streams_and_leaves_its_file_alone_unless_it_finishes(place: Place) {
    let (folder, set) = (tempfile::tempdir().unwrap(), Set::new(10, 1 << 40, 1 << 40));
    let (deep, file) = (folder.path().join("deep"), folder.path().join("pi.txt"));
    set.write(&deep, [0]);
    set.fill(&deep, 400_000_000);
    let start = |flags: &[&str]| {
        let mut command = piserve(folder.path());
        command
            .args(["digits", "1e12", "--archive", &place.locate(folder.path(), "deep")])
            .args(flags)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let (mut printer, mut opening) = (start(&[]), vec![0; 10_000_000]);
    printer.stdout.take().unwrap().read_exact(&mut opening).unwrap();
    assert!(opening[2..].starts_with(&set.truth.as_bytes()[1..]) && printer.wait().unwrap().success());

    fs::write(&file, "old").unwrap();
    let mut saver = start(&["-o", "pi.txt"]);
    let sizes = || folder.path().read_dir().unwrap().map(|entry| entry.unwrap().metadata().unwrap().len());
    eventually("a draft", || sizes().find(|size| *size > 1 << 20));
    assert_eq!(unsafe { libc::kill(saver.id() as i32, libc::SIGTERM) }, 0);
    assert!(!saver.wait().unwrap().success());
    set.put_word(&deep, 0, 500_000, u64::MAX);
    for is_linked in [false, true] {
        assert_eq!((sizes().count(), fs::read_to_string(&file).unwrap().len() < 100), (2, true));
        if is_linked {
            fs::hard_link(&file, deep.join("link")).unwrap();
        }
        let old = fs::read(&file).unwrap();
        let failure = place.run_in(folder.path(), "digits 10M --archive deep -o pi.txt");
        assert!(failure.code == Some(2) && failure.error.contains("position 9500001 is impossible"));
        assert_eq!(fs::read(&file).unwrap(), old);
        place.run_in(folder.path(), &format!("digits {} --archive deep -o pi.txt", 2 + u8::from(is_linked)));
    }
    assert_eq!(fs::read_to_string(deep.join("link")).unwrap(), "3.141\n");
}

fn digits_stops_rather_than_join_two_versions_of_a_file(place: Place) {
    let (folder, set) = (tempfile::tempdir().unwrap(), Set::new(10, 1 << 30, 1 << 30));
    set.write(folder.path(), [0]);
    set.fill(folder.path(), 100_000_000);
    let mut command = piserve(folder.path());
    command.args(["digits", "100M", "--archive", &place.locate(folder.path(), ".")]);
    let mut printer = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    printer.stdout.as_mut().unwrap().read_exact(&mut [0; 1000]).unwrap();
    set.put_word(folder.path(), 0, 1_000_000, 1);
    let output = printer.wait_with_output().unwrap();
    let error = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(2) && (error.contains("replaced") || error.contains("being written")),
        "{error}"
    );
}

fn verify_says_what_it_checked_and_what_it_did_not(place: Place) {
    let (folder, sets) =
        (tempfile::tempdir().unwrap(), [10, 16].map(|radix| Set::new(radix, 100_000, 350_000)));
    sets.iter().for_each(|set| set.write(folder.path(), 0..4));
    let verify = |flags: &str, code: i32, lines: &[&str]| {
        let finished = place.run_in(folder.path(), format!("verify --archive . {flags}").trim());
        assert_eq!(finished.code, Some(code), "{}{}", finished.out, finished.error);
        lines.iter().for_each(|line| assert!(finished.out.contains(line), "{line}\n{}", finished.out));
        finished.out
    };
    let everything =
        verify("", 0, &["radix 16: 350000 digits in 4 files", "350000 digits equal our proven ones"]);
    assert!(!everything.contains("not checked") && !folder.path().join("piserve.db").exists());
    let some = "--compare-digits 120k --extract-position 250k";
    verify(
        some,
        0,
        &[
            "120000 digits equal",
            "whether the other 230000 digits are right",
            "positions 199969 to 200000 equal those from digit extraction",
            "positions 249969 to 250000 equal",
            "whether the other 229936 digits",
        ],
    );
    verify("--compare-digits 0 --read-digits 400", 0, &["not checked: 349600 digits were not read"]);

    // Only a comparison can find a well-formed word that is wrong.
    sets[0].put_word(folder.path(), 1, 2000, 1234);
    verify(some, 0, &[]);
    verify("", 1, &["Pi in 10 - 1.ycd\": it differs from π at position 13800", "1 fault was found"]);
    place.run_in(folder.path(), "precompute 150k");
    verify(some, 1, &["it differs from π at position 13800"]);

    sets[1].put_word(folder.path(), 1, 100_000 / 16 - 1, 1234);
    sets[0].put_word(folder.path(), 2, 4000, u64::MAX);
    (10..13).for_each(|index| sets[0].put_word(folder.path(), 3, index, 0));
    fs::write(sets[1].path(folder.path(), 3), &sets[1].bytes(3)[..9000]).unwrap();
    verify(
        some,
        1,
        &[
            "16 - 1.ycd\": it differs from π at position 19998",
            "position 276001 is impossible",
            "only zeros at position 3001",
            "16 - 3.ycd\": it is cut short",
            "5 faults were found",
        ],
    );
    assert_eq!(place.run_in(folder.path(), "verify --archive absent").code, Some(2));
}

in_each_place!(
    digits_prints_any_range_from_the_archive_alone,
    a_long_range_streams_and_leaves_its_file_alone_unless_it_finishes,
    digits_stops_rather_than_join_two_versions_of_a_file,
    verify_says_what_it_checked_and_what_it_did_not,
);
