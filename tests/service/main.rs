//! The real binary, driven as its users drive it.
//!
//! Expected values come from MPFR's π, or from `tests/fixtures`, whose files name their origin.

#![cfg(feature = "server")]

mod archive;
mod archive_commands;
mod archive_urls;
mod checker;
mod closed_forms;
mod command_line;
mod connections;
mod conventions;
mod delivery;
mod digits;
mod downloads;
mod errors;
mod exact;
mod far_digits;
mod faults;
mod guesses;
mod index;
mod jobs;
mod levels;
mod memory;
mod middleware;
mod process;
mod released_store;
mod scans;
mod search_and_stats;
mod series;
mod series_command;
mod settings;
mod shards;
mod support;
