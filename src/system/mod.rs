//! What the operating system offers and the standard library does not.

mod files;
pub mod https;
mod memory;
mod process;
mod usage;

pub use self::files::{duplicate_for_writing, has_extended_attributes, reserve_space};
#[cfg(any(test, fuzzing))]
pub use self::memory::cgroup_folders;
pub use self::memory::{limit_malloc_arenas, memory_limit};
pub use self::process::{
    exit_on_signals, is_ignored, lower_thread_priority, raise_open_file_limit, remove_if_interrupted,
};
pub use self::usage::usage;
