use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use sqlx::Connection;

use crate::support::*;

/// Turning on SQLite's log fails at once beside another writer, whatever the busy timeout.
#[test]
fn a_first_start_waits_for_another_connection_to_the_new_file() {
    let folder = Arc::new(tempfile::tempdir().unwrap());
    let url = format!("sqlite://{}/piserve.db?mode=rwc", folder.path().display());
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let other = runtime.block_on(async {
        let mut other = sqlx::SqliteConnection::connect(&url).await.unwrap();
        let id = i32::from_be_bytes(*b"pisv");
        let sql = format!("PRAGMA application_id = {id}; BEGIN IMMEDIATE");
        sqlx::raw_sql(sqlx::AssertSqlSafe(sql)).execute(&mut other).await.unwrap();
        other
    });
    runtime.spawn(async {
        tokio::time::sleep(Duration::from_secs(1)).await;
        other.close().await.unwrap();
    });
    assert!(Server::start_in(&folder, "").value("/pi?digits=50") == mpfr_text(50));
}

#[test]
fn processes_start_together_on_a_new_file_even_if_the_first_has_died() {
    for round in 0..10 {
        let folder = tempfile::tempdir().unwrap();
        // With the lock shared, none of them is alone, as when the one that was is killed.
        let lock = std::fs::File::create(folder.path().join("piserve.db-lock")).unwrap();
        if round % 2 == 1 {
            lock.lock_shared().unwrap();
        }
        let mut command = piserve(folder.path());
        command.args(["precompute", "1"]).stdout(Stdio::null()).stderr(Stdio::piped());
        for process in [(); 4].map(|()| command.spawn().unwrap()) {
            let output = process.wait_with_output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        }
    }
}
