//! The two series that each r has.

/// The sign of z.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Branch {
    Negative,
    Positive,
}

impl Branch {
    pub const NAMES: [(&str, Self); 2] = [("negative", Self::Negative), ("positive", Self::Positive)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}
