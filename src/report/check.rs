//! The checker's verdict as JSON.

use serde::Serialize;
use utoipa::ToSchema;

use crate::checker::{self, reader};

/// The fields before `number_count` describe the first number that differs, or else the longest.
#[derive(Serialize, ToSchema)]
#[schema(example = json!({
    "match": false, "compared": 2, "rounded": false,
    "first_difference": {"position": 2, "expected": "4", "found": "7", "kind": "wrong", "before": "31", "after": ""},
    "differences": 1, "radix": 10, "start": 0, "from": {"line": 1, "column": 1}, "to": {"line": 1, "column": 4},
    "number_count": 1,
    "numbers": [{"from": {"line": 1, "column": 1}, "to": {"line": 1, "column": 4}, "radix": 10, "start": 0, "compared": 2, "match": false}],
    "unread": null,
}))]
pub struct Verdict {
    /// Whether every number in the body matches.
    r#match: bool,
    /// The number's digits after the point.
    compared: u64,
    /// The digits match once π is rounded, rather than truncated, at the last one.
    rounded: bool,
    first_difference: Option<Difference>,
    /// How many digits differ from π's at their position.
    differences: u64,
    /// The last position that `differences` covers. It is present if the number goes past the digits on
    /// offer, or is long and nothing like π.
    #[serde(skip_serializing_if = "Option::is_none")]
    counted_until: Option<u64>,
    radix: u32,
    /// The position of the first digit that was read.
    start: u64,
    /// The first and the last digit of the part that was taken as the number.
    from: Place,
    to: Place,
    /// How many numbers were compared.
    number_count: u64,
    /// The first 100 of them.
    numbers: Vec<Number>,
    unread: Option<Unread>,
}

#[derive(Serialize, ToSchema)]
struct Number {
    from: Place,
    to: Place,
    radix: u32,
    start: u64,
    compared: u64,
    r#match: bool,
}

/// The digits that were not compared, labels aside.
#[derive(Serialize, ToSchema)]
struct Unread {
    digits: u64,
    longest: UnreadRun,
}

/// The length of the longest run of them, and where it starts.
#[derive(Serialize, ToSchema)]
struct UnreadRun {
    digits: u64,
    line: u64,
    column: u64,
}

#[derive(Serialize, ToSchema)]
struct Difference {
    position: u64,
    expected: String,
    found: String,
    /// `wrong`, or `missing` or `extra` where the digits after it match once shifted.
    kind: &'static str,
    /// Up to 20 of the body's digits on either side of `found`.
    before: String,
    after: String,
}

#[derive(Serialize, ToSchema)]
struct Place {
    line: u64,
    column: u64,
}

impl From<reader::Place> for Place {
    fn from(reader::Place { line, column }: reader::Place) -> Self {
        Self { line, column }
    }
}

impl From<&checker::Verdict> for Number {
    fn from(verdict: &checker::Verdict) -> Self {
        let checker::Verdict { from, to, radix, start, compared, .. } = *verdict;
        Self { from: from.into(), to: to.into(), radix, start, compared, r#match: verdict.is_match() }
    }
}

impl From<checker::Report> for Verdict {
    fn from(report: checker::Report) -> Self {
        let verdict = report.verdict();
        let Number { from, to, radix, start, compared, r#match } = verdict.into();
        let first_difference = verdict.first_difference.clone().map(|difference| Difference {
            position: difference.position,
            expected: difference.expected.into(),
            found: difference.found.into(),
            kind: difference.kind.name(),
            before: difference.before,
            after: difference.after,
        });
        let unread = report.unread.map(|reader::Unread { digits, longest }| Unread {
            digits,
            longest: UnreadRun {
                digits: longest.digits,
                line: longest.from.line,
                column: longest.from.column,
            },
        });
        Self {
            r#match,
            compared,
            rounded: verdict.rounded,
            first_difference,
            differences: verdict.differences,
            counted_until: verdict.counted_until,
            radix,
            start,
            from,
            to,
            number_count: report.number_count,
            numbers: report.numbers.iter().map(Number::from).collect(),
            unread,
        }
    }
}
