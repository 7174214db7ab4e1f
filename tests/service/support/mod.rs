pub mod bucket;
mod client;
pub mod place;
mod reference;
mod server;
pub mod ycd;

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Resource, Rlimit, setrlimit};
use sqlx::Connection;

pub use self::client::Reply;
pub use self::reference::{fixture, is_near, mpfr_digits, mpfr_text, sha256};
pub use self::server::{Server, TOKEN};

pub const BLOCK: usize = 65_536;

/// The binary, working in `folder` and free of the developer's own settings.
pub fn piserve(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_piserve"));
    command
        .current_dir(folder)
        .env_clear()
        .envs(
            ["GCE_METADATA_HOST", "GCE_METADATA_IP"]
                .map(|name| (name, &bucket::SHARED.url["http://".len()..])),
        )
        .envs(
            ["AWS_ENDPOINT_URL", "AWS_METADATA_ENDPOINT", "GOOGLE_BASE_URL"]
                .map(|name| (name, &bucket::SHARED.url)),
        )
        .envs(std::env::var("PISERVE_KERNEL").map(|kernel| ("PISERVE_KERNEL", kernel)));
    command
}

/// Has the command start under this limit, as `ulimit` would.
pub fn limit(command: &mut Command, resource: Resource, value: u64) {
    let limit = Rlimit { current: Some(value), maximum: Some(value) };
    unsafe { command.pre_exec(move || Ok(setrlimit(resource, limit)?)) };
}

pub struct Finished {
    pub code: Option<i32>,
    pub out: String,
    pub error: String,
}

pub fn finish(command: &mut Command, input: &[u8]) -> Finished {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A command that refuses its arguments never reads.
    child.stdin.take().unwrap().write_all(input).ok();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished { code: output.status.code(), out: text(output.stdout), error: text(output.stderr) }
}

pub fn run_in(folder: &Path, arguments: &str) -> Finished {
    finish(piserve(folder).args(arguments.split(' ')), b"")
}

pub fn run(arguments: &str) -> Finished {
    run_in(tempfile::tempdir().unwrap().path(), arguments)
}

#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub fn execute_sql(file: &Path, sql: &'static str) {
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let mut connection =
            sqlx::SqliteConnection::connect(&format!("sqlite://{}?mode=rwc", file.display())).await.unwrap();
        sqlx::raw_sql(sql).execute(&mut connection).await.unwrap();
        connection.close().await.unwrap();
    });
}
