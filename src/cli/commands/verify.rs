//! `piserve verify`

use std::io::Write;
use std::process::ExitCode;

use super::archive;
use crate::cli::options::Database;
use crate::cli::output::print_line;
use crate::cli::progress::Bar;
use crate::cli::{Result, block_on};
use crate::service::search::Index;
use crate::store::{Access, BLOCK_DIGITS, Error, Store};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    pub database: Database,
    #[command(flatten)]
    checks: archive::verify::Options,
}

pub fn run(options: Options) -> Result<ExitCode> {
    block_on(async {
        if options.checks.archives.is_given() {
            return archive::verify::run(&options.checks, &options.database.url).await;
        }
        let store = Store::open(&options.database.url, Access::Inspect).await?;
        let outcome = match store.check_structure().await {
            Ok(()) => report_blocks(&store).await,
            Err(damage @ Error::Corrupt(_)) => {
                print_line(&damage.to_string())?;
                print_line(
                    "`piserve precompute 1` mends it and keeps the sound blocks, if nothing else has it open",
                )?;
                // The same damage may make the blocks unreadable, which is not worth a second error.
                report_blocks(&store).await.ok();
                Ok(ExitCode::FAILURE)
            }
            Err(error) => Err(error.into()),
        };
        store.close().await;
        outcome
    })
}

async fn report_blocks(store: &Store) -> Result<ExitCode> {
    let prefixes = store.prefixes().await?;
    let mut any_damage = false;
    if prefixes.is_empty() {
        print_line("the store holds no digits")?;
    }
    for (radix, blocks) in prefixes {
        let damaged = damaged_blocks(store, radix, blocks).await?;
        damaged.iter().try_for_each(|line| print_line(line))?;
        let digits = blocks * BLOCK_DIGITS;
        let plural = if blocks == 1 { "" } else { "s" };
        print_line(&format!(
            "radix {radix}: {digits} digits in {blocks} block{plural}, {} damaged",
            damaged.len()
        ))?;
        if report_index(store, radix, blocks).await? || !damaged.is_empty() {
            print_line(&format!(
                "a server mends them when they are read, and so does `piserve precompute {digits} --radix {radix}`"
            ))?;
            any_damage = true;
        }
    }
    Ok(ExitCode::from(u8::from(any_damage)))
}

/// Prints the state of the search index, and returns whether it is damaged. An incomplete index is not.
async fn report_index(store: &Store, radix: u32, blocks: u64) -> Result<bool> {
    let segments = store.index_segments(radix).await?;
    let bar = Bar::new();
    let mut damaged = 0;
    for (done, segment) in segments.iter().enumerate() {
        bar.show("verifying the index", done as f64 / segments.len() as f64);
        damaged += Index::damaged_parts(store, *segment).await?;
    }
    drop(bar);
    let covered = segments.iter().map(|segment| segment.blocks).sum::<u64>().min(blocks) * BLOCK_DIGITS;
    let index = format!("radix {radix}: the search index of {covered} digits");
    if damaged > 0 {
        print_line(&format!("{index} has {damaged} missing or altered parts"))?;
    } else if covered > 0 {
        // This line goes to standard error, because scripts compare the standard output for a sound store.
        writeln!(std::io::stderr(), "{index} is sound").ok();
    }
    Ok(damaged > 0)
}

async fn damaged_blocks(store: &Store, radix: u32, blocks: u64) -> Result<Vec<String>, Error> {
    let bar = Bar::new();
    let mut damaged = Vec::new();
    for number in 0..blocks {
        bar.show("verifying", number as f64 / blocks as f64);
        if let Err(damage) = store.block(radix, number).await? {
            let first = number * BLOCK_DIGITS + 1;
            let last = (number + 1) * BLOCK_DIGITS;
            damaged.push(format!("radix {radix}: block {number} (positions {first} to {last}) {damage}"));
        }
    }
    Ok(damaged)
}
