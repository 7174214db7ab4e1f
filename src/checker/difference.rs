//! The first difference, and whether its digit is wrong, missing or extra.

use crate::checker::reader::digits_worth;

/// How many digits from the first difference on are kept to classify it.
pub const LOOKAHEAD: usize = 300;

/// How many of the number's digits are shown on either side of a difference.
pub const CONTEXT_DIGITS: usize = 20;

/// The most digits in a row that are recognised as missing or extra.
const MAX_SHIFT: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Wrong,
    Missing { digits: usize },
    Extra { digits: usize },
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Wrong => "wrong",
            Self::Missing { .. } => "missing",
            Self::Extra { .. } => "extra",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub position: u64,
    pub expected: char,
    pub found: char,
    pub kind: Kind,
    /// The number's own digits on either side of `found`.
    pub before: String,
    pub after: String,
}

/// The number's digits and π's, from the first difference on.
pub struct Evidence {
    position: u64,
    found: Vec<u8>,
    expected: Vec<u8>,
}

impl Evidence {
    pub fn at(position: u64) -> Self {
        Self { position, found: Vec::new(), expected: Vec::new() }
    }

    pub fn extend(&mut self, found: &[u8], expected: &[u8]) {
        self.found.extend(found.iter().take(LOOKAHEAD - self.found.len()));
        self.expected.extend(expected.iter().take(LOOKAHEAD - self.expected.len()));
    }

    pub fn explain(&self, before: &[u8], radix: u32) -> Difference {
        let text = |digits: &[u8]| digits.iter().take(CONTEXT_DIGITS).copied().map(char::from).collect();
        Difference {
            position: self.position,
            expected: self.expected[0].into(),
            found: self.found[0].into(),
            kind: self.kind(radix),
            before: text(before),
            after: text(&self.found[1..]),
        }
    }

    /// Classifies the difference by the shift that gives the longest agreement, if that is too long for chance.
    fn kind(&self, radix: u32) -> Kind {
        let agreement = |theirs: usize, ours: usize| {
            let found = self.found.get(theirs..)?;
            let expected = self.expected.get(ours..)?;
            let length = common_length(found, expected).min(LOOKAHEAD - MAX_SHIFT);
            let needed = match theirs.max(ours) {
                1 if length == found.len() => 6.0,
                1 => 16.0,
                _ => 29.0,
            };
            (length >= digits_worth(needed, radix)).then_some(length)
        };
        let mut best = (common_length(&self.found[1..], &self.expected[1..]), Kind::Wrong);
        for digits in 1..=MAX_SHIFT {
            let shifts = [
                (agreement(0, digits), Kind::Missing { digits }),
                (agreement(digits, 0), Kind::Extra { digits }),
            ];
            for (length, kind) in shifts {
                if let Some(length) = length.filter(|length| *length > best.0) {
                    best = (length, kind);
                }
            }
        }
        best.1
    }
}

pub fn common_length(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}
