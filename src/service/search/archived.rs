//! Searching the archive for a request, a bounded stretch at a time.

use super::{Query, Search, Within, check_limit};
use crate::scan::search::{self, SearchResult, SearchTask, Searching};
use crate::service::Error;

impl Search {
    /// Searches from `query.from` to the end of the stretch, or of the span. Where the page is not full, `next` says
    /// where the next stretch begins.
    pub async fn find_in_archive(&self, query: &Query) -> Result<SearchResult, Error> {
        let Query { radix, from, limit, counts, .. } = *query;
        check_limit(limit)?;
        if self.archive_digits == 0 {
            return Err(Error::NoArchiveSearch);
        }
        let archive = self.digits.archive_with(radix, from).await?;
        let Some(span) = archive.span_at(radix, from) else {
            if archive.spans().is_empty() {
                return Err(Error::NoArchiveSearch);
            }
            return Err(Error::NotArchived {
                position: from,
                nearest: archive.nearest(radix, &(from..from)),
            });
        };
        let length = query.pattern.digits().len() as u64;
        let wanted_end =
            if let Within::First(last) = query.within { last.saturating_add(1) } else { u64::MAX };
        let span_end = wanted_end.min(span.last + 1);
        let end = span_end.min(from.saturating_add(self.archive_digits.max(length)));
        let queries = vec![search::Query { digits: query.pattern.digits().into(), line: None }];
        let first_shown = if span.first == 1 { 0 } else { span.first };
        let task = SearchTask { radix: radix.base(), range: from..end, first_shown, queries, limit, counts };

        // A match may begin in the last digits of this stretch, and end in the next.
        let onwards = match end < span_end {
            true => Some(end + 1 - length),
            false => archive.next_span(radix, span.last).filter(|first| *first < wanted_end),
        };
        let _turn = self.digits.admit_pass(0).await?;
        let searching =
            self.digits.archive_pass(archive, radix).run(Searching::new(&task), from..end, drop).await?;
        let result = searching.finish().result(&task, &task.queries[0]);
        // A page that ends with the span's last digit goes on in the next span.
        Ok(SearchResult { next: result.next.filter(|next| *next <= span.last).or(onwards), ..result })
    }
}
