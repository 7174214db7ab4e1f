//! How much memory this process may use.

#![expect(unsafe_code, reason = "it makes system calls")]

use std::path::{Path, PathBuf};

use rustix::process::{Resource, getrlimit};

/// The memory limit in bytes: the least of the host's memory, this process's `ulimit`s and the limits of every
/// cgroup that holds it.
pub fn memory_limit() -> u64 {
    // SAFETY: `sysconf` has no preconditions.
    let [pages, page_size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    let host = u64::try_from(pages * page_size).unwrap_or(u64::MAX);
    let folders = cgroup_folders(&read("/proc/self/cgroup"), &read("/proc/self/mountinfo"));
    folders.iter().flat_map(|folder| limits_in(folder)).chain(resource_limits()).fold(host, u64::min)
}

/// The limits of `ulimit -d` and `ulimit -v`.
fn resource_limits() -> impl Iterator<Item = u64> {
    [Resource::Data, Resource::As].into_iter().filter_map(|resource| getrlimit(resource).current)
}

/// Limits glibc's malloc to one arena under `ulimit -v`, which counts the 64 MiB that each arena reserves.
pub fn limit_malloc_arenas() {
    #[cfg(target_env = "gnu")]
    if getrlimit(Resource::As).current.is_some() {
        // SAFETY: `mallopt` has no preconditions, and a refusal does no harm.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// The text of a file, or an empty string if it cannot be read.
fn read(path: impl AsRef<Path>) -> String {
    String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned()
}

/// The folders of our cgroups and of their parents, in cgroup v1 and v2. `membership` is the text of
/// `/proc/self/cgroup`, and `mounts` is that of `/proc/self/mountinfo`.
pub fn cgroup_folders(membership: &str, mounts: &str) -> Vec<PathBuf> {
    let has_memory = |list: &str| list.split(',').any(|word| word == "memory");
    let folders_under = |mount: &str| {
        let (place, filesystem) = mount.split_once(" - ")?;
        let mut place = place.split(' ').skip(3).map(|path| path.replace("\\040", " "));
        let root = place.next()?;
        let mount_point = PathBuf::from(place.next()?);
        let is_version_2 = match filesystem.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => true,
            ["cgroup", _, options] if has_memory(options) => false,
            _ => return None,
        };
        // Each line is `id:controllers:path`.
        let mut groups = membership.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
        let is_ours =
            |controllers: &str| if is_version_2 { controllers.is_empty() } else { has_memory(controllers) };
        let (_, group) = groups.find(|(controllers, _)| is_ours(controllers))?;
        // A container often has only its own part of the hierarchy mounted.
        let below = Path::new(group).strip_prefix(root).unwrap_or(Path::new(""));
        Some(below.ancestors().map(|path| mount_point.join(path)).collect::<Vec<_>>())
    };
    mounts.lines().filter_map(folders_under).flatten().collect()
}

/// The memory limits in bytes that one cgroup's folder states.
fn limits_in(folder: &Path) -> Vec<u64> {
    // Cgroup v1 also reports the limit that is inherited from parents outside the mount.
    let statistics = read(folder.join("memory.stat"));
    let inherited = statistics.lines().filter_map(|line| line.strip_prefix("hierarchical_memory_limit"));
    // Past `memory.high` a process is not killed, but is slowed until it all but stops.
    let own = ["memory.max", "memory.high", "memory.limit_in_bytes"].map(|name| read(folder.join(name)));
    own.iter().map(String::as_str).chain(inherited).filter_map(|text| text.trim().parse().ok()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parents_limit_counts_in_either_version_wherever_it_is_mounted() {
        let v1 = "cgroup cgroup rw,cpu,memory";
        for (membership, root, filesystem, file, text) in [
            ("4:cpu,memory:/a/b\n0::/", "/", v1, "a/memory.limit_in_bytes", "5000\n"),
            ("4:memory:/docker/a/b", "/docker", v1, "a/memory.limit_in_bytes", "5000\n"),
            ("4:memory:/a/b", "/a/b", v1, "memory.stat", "cache 7\nhierarchical_memory_limit 5000\n"),
            ("4:memory:/other\n0::/a/b", "/", "cgroup2 cgroup2 rw", "a/memory.max", "5000\n"),
            ("0::/a/b", "/", "cgroup2 cgroup2 rw", "a/b/memory.high", "5000\n"),
        ] {
            let mount = tempfile::tempdir().unwrap();
            std::fs::create_dir_all(mount.path().join("a/b")).unwrap();
            std::fs::write(mount.path().join("a/b/memory.max"), "max\n").unwrap();
            std::fs::write(mount.path().join(file), text).unwrap();
            let mounts = format!("36 32 0:33 {root} {} rw shared:9 - {filesystem}", mount.path().display());
            let folders = cgroup_folders(membership, &mounts);
            assert_eq!(folders.iter().flat_map(|folder| limits_in(folder)).collect::<Vec<_>>(), [5000]);
        }
    }
}
