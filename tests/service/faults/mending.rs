use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use crate::support::*;

const PAGE: usize = 4096;

fn store_of(bytes: &[u8]) -> Arc<TempDir> {
    let folder = Arc::new(tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("piserve.db"), bytes).unwrap();
    folder
}

fn sound_store(blocks: usize) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(run_in(folder.path(), &format!("precompute {}", blocks * BLOCK)).code, Some(0));
    std::fs::read(folder.path().join("piserve.db")).unwrap()
}

/// Wipes a page in the middle of a block, which breaks the chain of its pages.
fn with_broken_block(mut bytes: Vec<u8>, truth: &str, number: usize) -> Vec<u8> {
    let digits = super::packed(&truth[number * BLOCK + 30_000..][..24]);
    let place = memchr::memmem::find(&bytes, &digits).unwrap();
    bytes[place / PAGE * PAGE..][..PAGE].fill(0xff);
    bytes
}

fn set_aside(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let ending = |path: &PathBuf| Some(path.to_str()?.split_once("piserve.db.damaged-")?.1.to_owned());
    paths.filter(|path| ending(path).is_some_and(|ending| ending.parse::<u64>().is_ok())).collect()
}

#[test]
fn a_running_server_mends_its_file_and_keeps_the_sound_blocks() {
    let truth = mpfr_digits(6 * BLOCK, 10);
    let folder = store_of(&with_broken_block(sound_store(6), &truth, 1));
    let server = Server::start_in(&folder, "--warm-digits 0");
    assert!(set_aside(folder.path()).is_empty());

    let all = format!("/pi?start=0&digits={}", truth.len());
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| assert!(server.value(&all) == truth));
        }
    });
    assert!(server.logged("was mended").contains("kept_blocks=5"));
    assert_eq!(server.computations().last().unwrap()["digits"], 2 * BLOCK);
    assert_eq!(server.json("/jobs/1")["state"], "done");
    assert_eq!(set_aside(folder.path()).len(), 1);
    assert_eq!(run_in(folder.path(), "verify").code, Some(0));
}

#[test]
fn a_file_is_not_mended_under_another_process() {
    let truth = mpfr_digits(3 * BLOCK, 10);
    let damaged = with_broken_block(sound_store(3), &truth, 1);
    for flags in ["", "--database-url sqlite://piserve.db?mode=ro"] {
        let folder = store_of(&damaged);
        // Killed, so that its log stays, and a reader takes SQLite's locks.
        drop(Server::start_in(&folder, "--warm-digits 0"));
        let other = Server::start_in(&folder, &format!("--warm-digits 0 {flags}"));
        let refused = run_in(folder.path(), "precompute 1");
        assert!(refused.code == Some(2) && refused.error.contains("no other process"), "{}", refused.error);
        assert!(set_aside(folder.path()).is_empty());
        assert!(other.value("/pi?digits=50") == mpfr_text(50));

        other.stop();
        let mended = run_in(folder.path(), "precompute 1");
        assert!(mended.code == Some(0) && mended.error.contains("kept_blocks=2"), "{}", mended.error);
    }
}

#[test]
fn a_file_that_was_cut_short_keeps_its_first_blocks() {
    // Without the index, the last block is at the end of the file.
    let whole = store_of(&sound_store(20));
    let file = whole.path().join("piserve.db");
    execute_sql(&file, "DELETE FROM index_segments; DELETE FROM index_parts; VACUUM");
    let sound = std::fs::read(file).unwrap();
    let folder = store_of(&sound[..sound.len() - 5 * PAGE - 100]);
    let report = run_in(folder.path(), "verify");
    assert!(
        report.code == Some(1) && report.out.contains("file is damaged"),
        "{}{}",
        report.out,
        report.error
    );
    let server = Server::start_in(&folder, "--warm-digits 0");
    assert!(server.logged("was mended").contains("kept_blocks=19"), "{}", server.log());
    assert!(std::fs::read(&set_aside(folder.path())[0]).unwrap() == sound[..sound.len() - 5 * PAGE - 100]);
}

#[test]
fn damage_that_sqlite_itself_accepts_is_mended_too() {
    let sound = sound_store(2);
    for sql in [
        "DROP TABLE jobs",
        "ALTER TABLE blocks RENAME COLUMN digits TO dygits",
        "PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, 'DOUBLE', x'ff')",
        "DROP INDEX active_jobs",
        "DROP VIEW clock; CREATE VIEW clock AS SELECT NULL AS now",
        "UPDATE jobs SET attempt = 'x'",
        "UPDATE _sqlx_migrations SET checksum = x'00'",
    ] {
        let folder = store_of(&sound);
        execute_sql(&folder.path().join("piserve.db"), sql);
        assert_eq!(run_in(folder.path(), "verify").code, Some(1), "{sql}");
        let server = Server::start_in(&folder, "");
        server.json("/jobs");
        assert!(server.value("/pi?digits=131072") == mpfr_text(131_072), "{sql}");
        assert_eq!(set_aside(folder.path()).len(), 1, "{sql}");
        assert!(!server.log().contains("panic"), "{sql}: {}", server.log());
    }
}

#[test]
fn a_bit_flipped_anywhere_past_the_header_is_outlived() {
    let (sound, truth) = (sound_store(2), mpfr_text(2 * BLOCK));
    let mut random = fastrand::Rng::with_seed(13260);
    let mut mended = 0;
    for page in (0..sound.len() / PAGE).flat_map(|page| [page; 2]) {
        // The start of a page holds SQLite's own structure, and its end holds the first rows.
        let within = [random.usize(..12), random.usize(PAGE - 300..PAGE)][random.usize(..2)];
        let (place, mut bytes) =
            (PAGE * page + if page == 0 { within.max(100) } else { within }, sound.clone());
        bytes[place] ^= 1 << random.u8(..8);
        let folder = store_of(&bytes);
        let verified = run_in(folder.path(), "verify");
        assert!(matches!(verified.code, Some(0 | 1)), "byte {place}: {}", verified.error);
        let server = Server::start_in(&folder, "--warm-digits 0");
        assert!(server.value("/pi?digits=131072") == truth, "byte {place}: {}", verified.out);
        mended += set_aside(folder.path()).len();
    }
    assert!(mended > 0);
}
