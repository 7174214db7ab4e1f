//! What this process uses, as Linux reports it.

#![expect(unsafe_code, reason = "it makes system calls")]

use std::sync::OnceLock;
use std::time::{Duration, SystemTime};

use rustix::process::{Resource, getrlimit};

pub struct Usage {
    pub started: SystemTime,
    pub processor_time: Duration,
    pub resident_bytes: u64,
    pub virtual_bytes: u64,
    pub threads: u64,
    pub open_files: u64,
    pub max_open_files: u64,
}

/// The present usage. It is `None` without Linux's `/proc`, or while no file can be opened.
pub fn usage() -> Option<Usage> {
    static STARTED: OnceLock<SystemTime> = OnceLock::new();
    let stat = std::fs::read("/proc/self/stat").ok()?;
    // The second field is the program's name in brackets, which may itself hold blanks and brackets.
    let stat = String::from_utf8_lossy(&stat);
    let fields: Vec<_> = stat.rsplit_once(") ")?.1.split(' ').collect();
    // The numbers are those of the manual page proc_pid_stat(5).
    let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
    // SAFETY: `sysconf` has no preconditions.
    let [tick_rate, page_size] =
        [libc::_SC_CLK_TCK, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    let time = |ticks: u64| Duration::from_secs_f64(ticks as f64 / tick_rate as f64);
    let age = since_boot()?.saturating_sub(time(field(22)?));
    Some(Usage {
        // It is worked out once, because a start time that wavers would look like a restart.
        started: *STARTED.get_or_init(|| SystemTime::now() - age),
        processor_time: time(field(14)? + field(15)?),
        resident_bytes: field(24)? * page_size as u64,
        virtual_bytes: field(23)?,
        threads: field(20)?,
        open_files: std::fs::read_dir("/proc/self/fd").ok()?.count() as u64,
        max_open_files: getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX),
    })
}

/// The time since the system started. `/proc/uptime` has it too, but systemd's `ProcSubset=pid` hides that file.
#[cfg(target_os = "linux")]
fn since_boot() -> Option<Duration> {
    rustix::time::clock_gettime(rustix::time::ClockId::Boottime).try_into().ok()
}

#[cfg(not(target_os = "linux"))]
fn since_boot() -> Option<Duration> {
    None
}
