//! The command line. The commands are in `commands`, and the other modules hold what they share.

mod commands;
mod errors;
mod findings;
mod listen;
mod local_service;
mod log_filter;
mod logging;
mod options;
mod output;
mod progress;
mod secret_files;
mod signals;
mod traces;
mod unknown_flag;
mod unknown_variables;

use std::env;
use std::io::Write;
use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};

use self::commands::{
    check, digits, healthcheck, manual, merge, precompute, search, series, serve, stats, verify,
};
#[cfg(any(test, fuzzing))]
pub use self::listen::host_and_port;
use crate::archive::reader;
use crate::arith::Kernel;
use crate::{store, system};

/// Commands pass on errors of any type, and `errors::describe` words them for the user.
type Result<T, E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

/// Proven digits of π, from Campbell's series of 153 digits a term.
///
/// Counts may be typed as 5000, 5,000, 5k or 5e3.
#[derive(Parser)]
#[command(name = "piserve", version)]
enum Command {
    /// Serve digits over HTTP
    Serve(Box<serve::Options>),
    /// Print digits, without a store: computed, or read from an archive
    Digits(digits::Options),
    /// Describe a series: its constants, exact form, terms or convergence
    Series(series::Options),
    /// Fill the store, even while a server uses it
    Precompute(precompute::Options),
    /// Find digits in the store or an archive: exit 0 on a match, 1 on none, 2 on an error
    Search(search::Options),
    /// Count strings of digits in the store or an archive, with their first occurrences and the longest runs
    Stats(stats::Options),
    /// Join the parts that the shards of a search or of statistics wrote
    Merge(merge::Options),
    /// Find the first wrong digit in a file: exit 0 on a match, 1 on a difference, 2 on an error
    Check(check::Options),
    /// Check the store, or an archive: exit 0 if it is sound, 1 on damage, 2 on an error
    Verify(verify::Options),
    /// Exit 0 if the server is ready, and 1 if not
    Healthcheck(healthcheck::Options),
    /// Print a script that completes these commands and flags in a shell
    Completions(manual::Completions),
    /// Print the man page
    Man,
}

impl Command {
    fn database(&mut self) -> Option<&mut options::Database> {
        match self {
            Self::Serve(options) => Some(&mut options.database),
            Self::Precompute(options) => Some(&mut options.database),
            Self::Search(options) => Some(&mut options.database),
            Self::Stats(options) => Some(&mut options.database),
            Self::Verify(options) => Some(&mut options.database),
            Self::Digits(_)
            | Self::Series(_)
            | Self::Merge(_)
            | Self::Check(_)
            | Self::Healthcheck(_)
            | Self::Completions(_)
            | Self::Man => None,
        }
    }

    /// Replaces each of the command's secrets for which a file is named.
    fn read_secret_files(&mut self, matches: &ArgMatches) -> Result<(), secret_files::Error> {
        let (_, matches) = matches.subcommand().expect("clap requires a command");
        if let Some(database) = self.database()
            && let Some(url) = secret_files::DATABASE_URL.read(matches)?
        {
            database.url = url;
        }
        if let Self::Serve(options) = self { options.read_secret_files(matches) } else { Ok(()) }
    }

    /// Whether the command runs a service, which must hand its jobs back before it ends on a signal.
    fn has_service(&self) -> bool {
        match self {
            Self::Serve(_) | Self::Precompute(_) => true,
            Self::Search(search::Options { archives, .. }) | Self::Stats(stats::Options { archives, .. }) => {
                !archives.is_given()
            }
            _ => false,
        }
    }
}

/// Runs the command that the process was given.
///
/// # Safety
/// It must be the first thing that the process does.
#[expect(unsafe_code, reason = "only the start of a process may change GMP's allocator or the environment")]
pub unsafe fn main() -> ExitCode {
    if env::args_os().next().is_some_and(|name| name == reader::NAME) {
        return ExitCode::from(u8::from(reader::run().is_err()));
    }
    // SAFETY: nothing has used GMP yet.
    unsafe { crate::arith::install_gmp_allocator() };
    system::limit_malloc_arenas();
    let parsed =
        Command::command().try_get_matches().and_then(|it| Ok((Command::from_arg_matches(&it)?, it)));
    let (mut command, matches) =
        parsed.unwrap_or_else(|error| unknown_flag::with_guess(error, &Command::command()).exit());
    if let Err(error) = command.read_secret_files(&matches) {
        return failure(&error);
    }
    for (name, value) in
        command.database().map_or(Vec::new(), |database| store::environment_for(&database.url))
    {
        // SAFETY: there is no other thread yet.
        unsafe { value.map_or_else(|| env::remove_var(name), |value| env::set_var(name, value)) };
    }
    if !command.has_service() {
        system::exit_on_signals();
    }
    let outcome = Kernel::from_environment().map_err(Into::into).and_then(|_| match command {
        Command::Serve(options) => serve::run(*options, &Command::command()),
        Command::Digits(options) => digits::run(options),
        Command::Series(options) => series::run(&options),
        Command::Precompute(options) => precompute::run(options),
        Command::Search(options) => search::run(options),
        Command::Stats(options) => stats::run(options),
        Command::Merge(options) => merge::run(options),
        Command::Check(options) => check::run(options),
        Command::Verify(options) => verify::run(options),
        Command::Healthcheck(options) => healthcheck::run(&options),
        Command::Completions(options) => manual::completions(&options, Command::command()),
        Command::Man => manual::man(Command::command()),
    });
    outcome.unwrap_or_else(|error| failure(&*error))
}

fn failure(error: &(dyn std::error::Error + 'static)) -> ExitCode {
    writeln!(std::io::stderr(), "error: {}", errors::describe(error)).ok();
    ExitCode::from(2)
}

/// Runs `work` to its end, and does not wait for threads that are still computing.
fn block_on(work: impl Future<Output = Result<ExitCode>>) -> Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().build()?;
    let outcome = runtime.block_on(work);
    runtime.shutdown_background();
    outcome
}
