//! The results of a search, for one string or for a list.

use std::io::{self, Write};

use serde::Serialize;
use utoipa::ToSchema;

use super::{ARCHIVE, Format, UNPROVEN};
use crate::scan::search::{self, Query, SearchResult};

pub const FORMATS: &[Format] = &[Format::Csv];

#[derive(Serialize, ToSchema)]
#[schema(as = Findings, example = json!({"query": "1414", "searched": 100, "matches": [], "next": null}))]
pub struct SearchReply {
    /// The string's line in the list that the command was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(ignore)]
    line: Option<u64>,
    /// The digits that were searched for.
    query: String,
    /// The last position of the range that was searched.
    searched: u64,
    matches: Vec<Match>,
    /// The `from` of the next page, or null when this one is not full. In an archive it is null only at the end.
    next: Option<u64>,
    /// With `count=true`: every match in the range, overlapping ones too.
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<u64>,
    /// `archive` if the digits come from one, and so are not proven. Otherwise absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    source: Option<&'static str>,
}

#[derive(Serialize, ToSchema)]
struct Match {
    position: u64,
    /// Up to 20 digits on either side.
    before: String,
    after: String,
}

/// The reply for a list of strings.
#[derive(Serialize)]
struct ListReply<'a> {
    searched: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<&'static str>,
    results: &'a [SearchReply],
}

impl SearchReply {
    pub fn new(query: Query, result: SearchResult, is_archived: bool) -> Self {
        let SearchResult { searched, matches, next, count } = result;
        let matches = matches.into_iter().map(|search::Match { position, before, after }| Match {
            position,
            before,
            after,
        });
        let source = is_archived.then_some(ARCHIVE);
        Self {
            line: query.line,
            query: query.digits,
            searched,
            matches: matches.collect(),
            next,
            count,
            source,
        }
    }

    pub fn has_match(&self) -> bool {
        !self.matches.is_empty()
    }

    /// The CSV cells of one match, or of none, each after its column's name.
    fn cells(&self, found: Option<&Match>) -> Vec<(&str, String)> {
        let cell = |part: fn(&Match) -> String| Some(found.map_or(String::new(), part));
        let cells = [
            ("line", self.line.map(|line| line.to_string())),
            ("query", Some(self.query.clone())),
            ("position", cell(|it| it.position.to_string())),
            ("before", cell(|it| it.before.clone())),
            ("after", cell(|it| it.after.clone())),
            ("count", self.count.map(|count| count.to_string())),
            ("source", self.source.map(String::from)),
        ];
        cells.into_iter().filter_map(|(column, cell)| Some((column, cell?))).collect()
    }

    fn write_prose(&self, from: u64, out: &mut impl Write) -> io::Result<()> {
        let Self { query, searched, .. } = self;
        let range = if from <= 1 {
            format!("in the first {searched} digits")
        } else {
            format!("from position {from} to {searched}")
        };
        if self.matches.is_empty() {
            let advice =
                if self.line.is_none() && self.source.is_none() { "; --within searches further" } else { "" };
            if from > *searched {
                return writeln!(
                    out,
                    "{query} was not looked for, since the range ends at position {searched}{advice}"
                );
            }
            return writeln!(out, "{query} does not occur {range}{advice}");
        }
        for Match { position, before, after } in &self.matches {
            writeln!(out, "{query} starts at position {position}: {before}[{query}]{after}")?;
        }
        if let Some(count) = self.count {
            writeln!(out, "it occurs {count} {} {range}", if count == 1 { "time" } else { "times" })?;
        }
        match self.next.filter(|_| self.matches.len() > 1 && self.line.is_none()) {
            Some(next) => writeln!(out, "the next page is --from {next}"),
            None => Ok(()),
        }
    }
}

/// Writes the `replies` of a search that began at position `from`. There must be at least one.
pub fn write(replies: &[SearchReply], from: u64, format: Format, out: &mut impl Write) -> io::Result<()> {
    let first = &replies[0];
    match format {
        Format::Prose => {
            replies.iter().try_for_each(|reply| reply.write_prose(from, out))?;
            first.source.iter().try_for_each(|_| writeln!(out, "{UNPROVEN}"))
        }
        Format::Csv => {
            let columns: Vec<_> = first.cells(None).into_iter().map(|(column, _)| column).collect();
            writeln!(out, "{}", columns.join(","))?;
            for reply in replies {
                // A string without a match keeps a row for its line or its count.
                let keeps_row = reply.line.is_some() || reply.count.is_some();
                let missing = (reply.matches.is_empty() && keeps_row).then_some(None);
                for found in reply.matches.iter().map(Some).chain(missing) {
                    let cells: Vec<_> = reply.cells(found).into_iter().map(|(_, cell)| cell).collect();
                    writeln!(out, "{}", cells.join(","))?;
                }
            }
            Ok(())
        }
        _ if first.line.is_none() => Ok(serde_json::to_writer(out, first)?),
        _ => Ok(serde_json::to_writer(
            out,
            &ListReply { searched: first.searched, source: first.source, results: replies },
        )?),
    }
}
