//! Printing the results of `search`, `stats` and `merge`.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

use super::Result;
use super::output::{Destination, StagedOutput};
use crate::report::search::SearchReply;
use crate::report::statistics::Stats;
use crate::report::{self, Format};
use crate::scan::part::{Findings, Task};
use crate::scan::search::{SearchFindings, SearchTask};

/// The format that `--format` names among JSON and `others`, or else prose.
pub fn parse_format(text: Option<&str>, others: &[Format]) -> Result<Format, String> {
    text.map_or(Ok(Format::Prose), |text| Format::parse(text, others))
        .map_err(|reason| format!("--format: {reason}"))
}

/// Prints what a whole pass over an archive found.
pub fn print_archived(
    task: &Task,
    found: Findings,
    format: Format,
    to: Option<Destination>,
) -> Result<ExitCode> {
    match (task, found) {
        (Task::Search(task), Findings::Search(found)) => {
            print_search(&replies(task, &found, true), task.range.start, format, to)
        }
        (Task::Statistics(task), Findings::Statistics(found)) => {
            print_stats(&Stats::full(task, *found, None, true), format, to)
        }
        _ => unreachable!("findings are of their task's kind"),
    }
}

pub fn replies(task: &SearchTask, found: &SearchFindings, is_archived: bool) -> Vec<SearchReply> {
    task.queries
        .iter()
        .map(|query| SearchReply::new(query.clone(), found.result(task, query), is_archived))
        .collect()
}

/// Prints a search that began at position `from`. The exit status is 1 if nothing matched.
pub fn print_search(
    replies: &[SearchReply],
    from: u64,
    format: Format,
    to: Option<Destination>,
) -> Result<ExitCode> {
    print(format, to, |out| report::search::write(replies, from, format, out))?;
    Ok(ExitCode::from(u8::from(!replies.iter().any(SearchReply::has_match))))
}

pub fn print_stats(stats: &Stats, format: Format, to: Option<Destination>) -> Result<ExitCode> {
    print(format, to, |out| stats.write(format, out)).map(|()| ExitCode::SUCCESS)
}

/// Streams what `write` writes, which may be longer than memory should hold.
pub fn print(
    format: Format,
    to: Option<Destination>,
    write: impl FnOnce(&mut BufWriter<StagedOutput>) -> io::Result<()>,
) -> Result<()> {
    // JSON ends without a line break, which would leave a shell's prompt beside it.
    let needs_break = format == Format::Json && to.is_none() && io::stdout().is_terminal();
    let written = StagedOutput::new(to).map(BufWriter::new).and_then(|mut out| {
        write(&mut out)?;
        out.write_all(if needs_break { b"\n" } else { b"" })?;
        out.into_inner()?.finish()
    });
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write the result: {error}").into())
        }
        _ => Ok(()),
    }
}
