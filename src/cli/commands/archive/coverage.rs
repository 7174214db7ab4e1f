//! What `piserve verify --archive` did in one radix, and what that leaves unchecked, in words.

use std::ops::Range;

use crate::archive::Span;
use crate::arith::Radix;

/// How much of an archive was checked. Counts of digits are summed over the files, so a position that two files hold
/// counts twice.
#[derive(Default)]
pub struct Coverage {
    pub files: usize,
    pub sound_headers: usize,
    pub digits: u64,
    pub read: u64,
    pub compared: u64,
    /// The last position for which a proven digit was available.
    pub proven: u64,
    /// The ranges that were confirmed by digit extraction.
    pub spots: Vec<Range<u64>>,
}

impl Coverage {
    pub fn describe(&self, radix: Radix, spans: &[Span]) -> String {
        let Self { files, sound_headers, digits, read, compared, proven, spots } = self;
        let spans = spans.iter().filter(|span| span.radix == radix);
        let spans: Vec<_> = spans.map(|span| format!("{} to {}", span.first, span.last)).collect();
        let plural = if *files == 1 { "" } else { "s" };
        let mut lines = vec![
            format!(
                "radix {}: {digits} digits in {files} file{plural}, at positions {}",
                radix.base(),
                spans.join(", ")
            ),
            format!("checked: the header and the length of each file, of which {sound_headers} passed"),
            format!("checked: {read} digits can be read, and are well formed"),
        ];
        if *compared > 0 {
            lines.push(format!(
                "checked: {compared} digits equal our proven ones, which reach position {proven}"
            ));
        }
        for Range { start, end } in spots {
            lines
                .push(format!("checked: positions {start} to {} equal those from digit extraction", end - 1));
        }
        if read < digits {
            lines.push(format!(
                "not checked: {} digits were not read, or failed; see --read-digits",
                digits - read
            ));
        }
        let unconfirmed = digits - compared - spots.iter().map(|spot| spot.end - spot.start).sum::<u64>();
        if unconfirmed > 0 {
            let flags = if radix == Radix::Hex { " and --extract-position" } else { "" };
            lines.push(format!(
                "not checked: whether the other {unconfirmed} digits are right, since the files have no \
                 checksum; see --compare-digits{flags}"
            ));
        }
        lines.join("\n  ")
    }
}
