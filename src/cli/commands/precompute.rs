//! `piserve precompute`

use std::process::ExitCode;

use crate::arith::Radix;
use crate::cli::options::{Computing, Database, Indexing, parse_radix};
use crate::cli::output::print_line;
use crate::cli::{Result, block_on, local_service, signals};
use crate::text::parse_count;

#[derive(clap::Args)]
pub struct Options {
    /// Digits after the point. Damaged blocks among them are mended too
    #[arg(value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    digits: u64,
    /// 10 or 16
    #[arg(long, default_value = "10", value_parser = parse_radix)]
    radix: Radix,
    #[command(flatten)]
    pub database: Database,
    #[command(flatten)]
    indexing: Indexing,
    #[command(flatten)]
    computing: Computing,
}

pub fn run(options: Options) -> Result<ExitCode> {
    let Options { digits, radix, database, indexing, computing } = options;
    block_on(async {
        let interrupted = signals::termination()?;
        let service = local_service::open(&database, &indexing, &computing).await?;
        service.check_store().await?;
        let filled = local_service::fill(&service, radix, digits, interrupted).await;
        service.stop().await;
        filled?;
        print_line(&format!("{} digits are stored in radix {}", service.prefix.digits(radix), radix.base()))?;
        Ok(ExitCode::SUCCESS)
    })
}
