//! Any range of stored digits, as a stream of pieces.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use futures_util::{Stream, stream};

use super::blocks::locate;
use super::{Error, Patience, Service};
use crate::arith::Radix;
use crate::series;
use crate::store::Block;

/// A base that digits are served in. Binary is read off the hex blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Stored(Radix),
    Binary,
}

impl Default for Base {
    fn default() -> Self {
        Self::Stored(Radix::Decimal)
    }
}

impl Base {
    pub const NAMES: [(&str, Self); 3] =
        [("10", Self::Stored(Radix::Decimal)), ("16", Self::Stored(Radix::Hex)), ("2", Self::Binary)];

    /// `number` is 10, 16 or 2.
    pub fn from_number(number: u32) -> Self {
        Radix::from_base(number.into()).map_or(Self::Binary, Self::Stored)
    }

    pub fn number(self) -> u32 {
        if self == Self::Binary { 2 } else { self.radix().base() }
    }

    pub fn radix(self) -> Radix {
        match self {
            Self::Stored(radix) => radix,
            Self::Binary => Radix::Hex,
        }
    }

    /// The stored position that holds `position`.
    pub fn stored_position(self, position: u64) -> u64 {
        position.div_ceil(self.per_stored_digit())
    }

    /// The stored positions that hold `positions`. In binary those must not include 0.
    pub fn stored_positions(self, positions: &Range<u64>) -> Range<u64> {
        let first = self.stored_position(positions.start);
        if positions.is_empty() { first..first } else { first..self.stored_position(positions.end - 1) + 1 }
    }

    /// The digits at `positions`, or as many as there are, out of `stored`, which starts with the first.
    pub fn pick(self, stored: &[u8], positions: &Range<u64>) -> Vec<u8> {
        let index = positions.start + self.whole_digits() - 1;
        self.pick_indices(stored, index, (positions.end - positions.start) as usize)
    }

    /// The stored positions that hold `indices`, which count the whole digits too.
    pub fn stored_indices(self, indices: Range<u64>) -> Range<u64> {
        let unused = self.per_stored_digit() - self.whole_digits();
        let [start, end] = [indices.start, indices.end].map(|index| index.saturating_add(unused));
        start / self.per_stored_digit()..end.div_ceil(self.per_stored_digit())
    }

    /// How many digits precede the one at `index` in its stored digit.
    pub fn index_offset(self, index: u64) -> usize {
        (index.wrapping_sub(self.whole_digits()) % self.per_stored_digit()) as usize
    }

    /// As [`Self::pick`], for `count` digits from `index`.
    pub fn pick_indices(self, stored: &[u8], index: u64, count: usize) -> Vec<u8> {
        let skipped = self.index_offset(index);
        let stored =
            &stored[..stored.len().min((skipped + count).div_ceil(self.per_stored_digit() as usize))];
        let mut digits = if self == Self::Binary { Self::bits_of(stored) } else { stored.to_vec() };
        digits.drain(..skipped.min(digits.len()));
        digits.truncate(count);
        digits
    }

    pub fn check_start(self, start: Option<u64>) -> Result<(), series::Error> {
        if self == Self::Binary && start == Some(0) {
            let reason = "start is 0, but in radix 2 the whole part has two digits; use start=1 or more, or leave it out";
            return Err(series::Error::Impossible(reason.into()));
        }
        Ok(())
    }

    pub fn per_stored_digit(self) -> u64 {
        if self == Self::Binary { 4 } else { 1 }
    }

    /// The bits of some hex digits, four for each.
    fn bits_of(hex: &[u8]) -> Vec<u8> {
        let values = hex.iter().map(|digit| char::from(*digit).to_digit(16).unwrap_or(0) as u8);
        values.flat_map(|value| [3, 2, 1, 0].map(|bit| b'0' + (value >> bit & 1))).collect()
    }

    /// The length of [`Self::whole_part`].
    pub fn whole_digits(self) -> u64 {
        if self == Self::Binary { 2 } else { 1 }
    }

    /// The part before the point, from the stored whole digit.
    pub fn whole_part(self, digit: u8) -> Vec<u8> {
        match self {
            Self::Stored(_) => vec![digit],
            Self::Binary => Self::bits_of(&[digit]).into_iter().skip_while(|bit| *bit == b'0').collect(),
        }
    }
}

/// Lets a piece borrow from a cached block.
struct Shared(Arc<Block>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0.digits
    }
}

impl Service {
    /// As [`Service::ensure`], with the position and any limit counted in digits of `base`.
    pub async fn ensure_in(
        self: &Arc<Self>,
        base: Base,
        position: u64,
        name: &str,
        patience: Patience,
    ) -> Result<(), Error> {
        match self.ensure(base.radix(), base.stored_position(position), name, patience).await {
            Err(Error::Series(series::Error::TooLarge { .. })) if base == Base::Binary => {
                let mut offer = self.offer(Radix::Hex);
                offer.digits *= base.per_stored_digit();
                offer.check(name, position)
            }
            result => result,
        }
    }

    /// The digits from the start of `positions` to its end or to the end of a block.
    /// The positions must be stored, and in binary must not include 0.
    pub async fn piece(self: &Arc<Self>, base: Base, positions: Range<u64>) -> Result<Bytes, Error> {
        let (first, last) = (base.stored_position(positions.start), base.stored_position(positions.end - 1));
        let (number, index) = locate(first);
        let digits = Bytes::from_owner(Shared(self.block(base.radix(), number).await?));
        let digits = digits.slice(index..digits.len().min(index + (last - first) as usize + 1));
        Ok(if base == Base::Binary { base.pick(&digits, &positions).into() } else { digits })
    }

    pub fn pieces(
        self: Arc<Self>,
        base: Base,
        positions: Range<u64>,
    ) -> impl Stream<Item = Result<Bytes, Error>> + use<> {
        stream::try_unfold((self, positions), move |(service, positions)| async move {
            if positions.is_empty() {
                return Ok(None);
            }
            // A fast reader of cached blocks would otherwise keep the thread to itself.
            tokio::task::yield_now().await;
            let piece = service.piece(base, positions.clone()).await?;
            let rest = positions.start + piece.len() as u64..positions.end;
            Ok(Some((piece, (service, rest))))
        })
    }

    /// Appends a range that is short enough to hold in memory.
    pub async fn read_into(
        self: &Arc<Self>,
        base: Base,
        mut positions: Range<u64>,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        while !positions.is_empty() {
            let piece = self.piece(base, positions.clone()).await?;
            positions.start += piece.len() as u64;
            out.extend_from_slice(&piece);
        }
        Ok(())
    }

    pub async fn read(self: &Arc<Self>, radix: Radix, positions: Range<u64>) -> Result<Vec<u8>, Error> {
        let mut digits = Vec::new();
        self.read_into(Base::Stored(radix), positions, &mut digits).await?;
        Ok(digits)
    }
}
