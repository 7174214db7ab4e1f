//! The two series that each level and r have.

/// The sign of z.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Branch {
    /// The terms alternate, as in Chudnovsky's and Campbell's series.
    Negative,
    /// All terms are positive, as in Ramanujan's.
    Positive,
}

impl Branch {
    pub(crate) const NAMES: [(&str, Self); 2] = [("negative", Self::Negative), ("positive", Self::Positive)];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}
