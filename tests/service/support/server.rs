use std::fs::File;
use std::path::Path;
use std::process::{Child, Command};
use std::sync::Arc;

use serde_json::Value;
use tempfile::TempDir;

use super::{eventually, piserve};

pub const TOKEN: &str = "a-token-for-tests";

/// A server on a port and in a folder of its own. Dropping it kills it.
pub struct Server {
    pub address: String,
    pub folder: Arc<TempDir>,
    process: Child,
}

impl Server {
    pub fn start(flags: &str) -> Self {
        Self::start_in(&Arc::new(tempfile::tempdir().unwrap()), flags)
    }

    pub fn start_in(folder: &Arc<TempDir>, flags: &str) -> Self {
        Self::spawn(folder, flags, |_| {}).ready()
    }

    /// Returns as soon as it listens.
    pub fn spawn(folder: &Arc<TempDir>, flags: &str, adjust: impl FnOnce(&mut Command)) -> Self {
        Self::spawn_with(folder, flags, adjust, |server| Some(server.log()))
    }

    /// `read_log` gives some more of the log, wherever `adjust` has sent that.
    pub fn spawn_with(
        folder: &Arc<TempDir>,
        flags: &str,
        adjust: impl FnOnce(&mut Command),
        mut read_log: impl FnMut(&Self) -> Option<String>,
    ) -> Self {
        let mut command = piserve(folder.path());
        command
            .arg("serve")
            .args(flags.split_whitespace())
            .stderr(File::create(folder.path().join("log")).unwrap());
        command.envs([
            ("PORT", "0"),
            ("PISERVE_WAIT", "4min"),
            ("PISERVE_THREADS", "2"),
            ("PISERVE_ADMIN_TOKEN", TOKEN),
        ]);
        adjust(&mut command);
        let mut server =
            Self { address: String::new(), folder: Arc::clone(folder), process: command.spawn().unwrap() };
        server.address = eventually("the server to listen", || {
            assert!(server.process.try_wait().unwrap().is_none(), "{}", server.log());
            Some(
                read_log(&server)?.split_once("listening on http://")?.1.split_once([' ', '"'])?.0.to_owned(),
            )
        });
        server
    }

    pub fn ready(self) -> Self {
        eventually("readiness", || (self.get("/readyz").status == 200).then_some(()));
        self
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.path().join("log")).unwrap()).into_owned()
    }

    pub fn logged(&self, words: &str) -> String {
        eventually(words, || self.log().lines().find(|line| line.contains(words)).map(str::to_owned))
    }

    pub fn computations(&self) -> Vec<Value> {
        self.json("/status")["computations"].as_array().unwrap().clone()
    }

    pub fn job_in(&self, id: &Value, state: &str) -> Value {
        eventually(state, || Some(self.json(&format!("/jobs/{id}"))).filter(|job| job["state"] == state))
    }

    pub fn signal(&self, signal: i32) {
        assert_eq!(unsafe { libc::kill(self.process.id() as i32, signal) }, 0);
    }

    pub fn stop(self) -> Arc<TempDir> {
        self.stop_by(libc::SIGTERM)
    }

    /// Expects a clean exit.
    pub fn stop_by(mut self, signal: i32) -> Arc<TempDir> {
        self.signal(signal);
        assert_eq!(eventually("the exit", || self.process.try_wait().unwrap()).code(), Some(0));
        Arc::clone(&self.folder)
    }

    /// The most memory that the process has held, in bytes.
    #[cfg(target_os = "linux")]
    pub fn peak_memory(&self) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap();
        1024.0
            * status
                .split_once("VmHWM:")
                .unwrap()
                .1
                .split_whitespace()
                .next()
                .unwrap()
                .parse::<f64>()
                .unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
