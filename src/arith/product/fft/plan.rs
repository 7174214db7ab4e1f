//! The choice of length and digit size, from a bound on the rounding error.

/// The span is this many bits less than the period, since signed digits can make what wraps round four times as
/// large.
const SPARE_BITS: usize = 4;

/// Up to this many complex numbers stay in the second-level cache.
const L2_POINTS: usize = 1 << 14;

/// The mean square of a digit that a plan allows for, as a share of the largest square. Random digits have a third.
const MEAN_SQUARE: f64 = 0.36;

/// Vectors are packed and unpacked this many at a time.
pub const TILE: usize = 64;

/// The shape of a transform. An operand is cut into two *streams* for each lane. These are consecutive runs of
/// `degree · 2^layers` digits with `digit_bits` bits each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    /// The lanes of a vector, 4 or 8.
    pub lanes: usize,
    pub digit_bits: usize,
    pub layers: usize,
    /// The transform stops at polynomials of this many coefficients, 4 to 7. That gives four lengths for each
    /// doubling.
    pub degree: usize,
}

impl Plan {
    pub const MAX_DIGIT_BITS: usize = 20;
    const MIN_DIGIT_BITS: usize = 8;

    /// The shortest plan that suits operands of up to `operands` bits.
    pub fn new(lanes: usize, span: usize, operands: [usize; 2]) -> Self {
        let shortest_with = |digit_bits: usize| {
            let vectors = (span + SPARE_BITS).div_ceil(2 * lanes * digit_bits).max(32);
            let layers = vectors.ilog2() as usize - 2;
            match vectors.div_ceil(1 << layers) {
                8 => Self { lanes, digit_bits, layers: layers + 1, degree: 4 },
                degree => Self { lanes, digit_bits, layers, degree },
            }
        };
        let mut plans = (Self::MIN_DIGIT_BITS..=Self::MAX_DIGIT_BITS).rev().map(shortest_with);
        plans.find(|plan| plan.suits(operands)).expect("longer products take the other transform")
    }

    /// Whether the plan is exact for nearly all operands of these bit lengths. Each product is still checked.
    pub fn suits(self, operands: [usize; 2]) -> bool {
        let mean_square = MEAN_SQUARE * (1u64 << (2 * self.digit_bits - 2)) as f64;
        self.is_exact_for(
            operands.map(|bits| (bits / self.digit_bits + 1).min(self.digits()) as f64 * mean_square),
        )
    }

    /// Whether rounding moves every coefficient of the product by less than a half. For each operand, `squares` is
    /// the sum of the squares of its digits.
    pub fn is_exact_for(self, squares: [f64; 2]) -> bool {
        let norms = (squares[0] * squares[1]).sqrt();
        let passes = (self.lanes.ilog2() as usize).div_ceil(2) + self.layers.div_ceil(2);
        // The relative error is 15P + 23 for P passes, in units of ε = 2⁻⁵³, and one more covers the terms in ε².
        // `docs/error-analysis.md` derives it.
        let relative_error = 15 * passes + 24;
        let half = 1u64 << 52;
        norms * relative_error as f64 <= half as f64
    }

    /// The length of the transform, in vectors of complex numbers.
    pub fn vectors(self) -> usize {
        self.degree << self.layers
    }

    /// The digits in all the streams.
    pub fn digits(self) -> usize {
        2 * self.lanes * self.vectors()
    }

    /// Whether a block of this many vectors stays in the second-level cache.
    pub fn fits_in_cache(self, vectors: usize) -> bool {
        vectors * self.lanes <= L2_POINTS
    }

    /// The length of a *stretch*, the vectors that one call packs or unpacks. In a long transform it divides the
    /// rows of the first double pass.
    pub fn stretch(self) -> usize {
        if self.fits_in_cache(self.vectors()) { self.vectors() } else { self.degree * TILE }
    }

    /// The number of bits after which the product wraps round.
    pub fn period(self) -> usize {
        self.digits() * self.digit_bits
    }

    pub fn span(self) -> usize {
        self.period() - SPARE_BITS
    }
}
