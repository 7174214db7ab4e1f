//! Chooses between a plain product and the two transforms, and gives the transforms one interface.

use std::ops::Range;

use rug::Integer;

use super::{fft, ntt};
use crate::arith::cpu::kernel::Kernel;
use crate::arith::memory::buffer::Buffer;

/// A transform beats a plain product only if the shorter operand has at least this many limbs, as measured.
pub const MIN_SHORTER_LIMBS: usize = 24;
/// A transform beats a plain product only if the operands together have at least this many limbs, as measured.
pub const MIN_TOTAL_LIMBS: usize = 110;

/// Chooses the method of multiplication for one kernel.
#[derive(Clone, Copy, Debug)]
pub struct Planner {
    kernel: Kernel,
    /// The measured span in bits up to which the FFT beats the NTT by enough to repay its extra memory.
    max_fft_span: usize,
}

impl Planner {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, max_fft_span: if kernel == Kernel::Ifma { 1 << 20 } else { fft::MAX_SPAN } }
    }

    /// Plans a cyclic product that spans at least `span` bits, for operands of `a` and `b` bits. `None` means that
    /// a plain product is faster.
    pub fn plan(self, span: usize, [a, b]: [usize; 2]) -> Option<Plan> {
        let is_short = a.min(b) / 64 < MIN_SHORTER_LIMBS || (a + b) / 64 < MIN_TOTAL_LIMBS;
        if self.kernel == Kernel::Gmp || is_short {
            None
        } else if span <= self.max_fft_span {
            Some(Plan::Fft(fft::Plan::new(fft::lanes(self.kernel), span, [a, b])))
        } else {
            Some(Plan::Ntt(self.kernel, ntt::Plan::new(span, a.min(b))))
        }
    }

    /// The planner to fall back on when the FFT cannot prove a product exact.
    pub fn without_fft(self) -> Self {
        Self { max_fft_span: 0, ..self }
    }

    /// The usual planner for `kernel` and, for a vector kernel, one that uses the NTT at every length.
    #[cfg(test)]
    pub fn variants(kernel: Kernel) -> impl Iterator<Item = Self> {
        let ntt_only = (kernel != Kernel::Gmp).then_some(Self::new(kernel).without_fft());
        std::iter::once(Self::new(kernel)).chain(ntt_only)
    }
}

/// A complex fast Fourier transform (FFT) or a number-theoretic transform (NTT), with its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    Fft(fft::Plan),
    Ntt(Kernel, ntt::Plan),
}

/// A cyclic product wraps round at bit `period`, and what wraps is subtracted or added.
pub struct Wrap {
    pub period: usize,
    pub is_subtracted: bool,
}

/// The transform of an operand, kept for several products.
pub enum Spectrum {
    Fft(fft::Plan, fft::Spectrum),
    Ntt(Kernel, ntt::Plan, Vec<Buffer>),
}

impl Plan {
    /// Whether a spectrum with this plan is worth reusing for a product. The plan must suit operands of
    /// these bit lengths, and must span at least `span` bits but fewer than twice as many.
    pub fn suits(self, span: usize, operands: [usize; 2]) -> bool {
        let (own_span, suits) = match self {
            Self::Fft(plan) => (plan.span(), plan.suits(operands)),
            Self::Ntt(_, plan) => (plan.span(), plan.is_exact_for(operands[0].min(operands[1]))),
        };
        suits && (span..2 * span).contains(&own_span)
    }

    pub fn wrap(self) -> Wrap {
        match self {
            Self::Fft(plan) => Wrap { period: plan.period(), is_subtracted: true },
            Self::Ntt(_, plan) => Wrap { period: plan.span(), is_subtracted: false },
        }
    }

    /// The forward transform of `|value|`.
    pub fn spectrum(self, value: &Integer) -> Spectrum {
        match self {
            Self::Fft(plan) => Spectrum::Fft(plan, fft::spectrum(plan, value)),
            Self::Ntt(kernel, plan) => Spectrum::Ntt(kernel, plan, ntt::spectrum(kernel, plan, value)),
        }
    }

    /// The cyclic product `|a·b|` from bit `bits.start` on. Bits from `bits.end` up are unspecified. Only the FFT can
    /// give `None`, as [`fft::window`] describes.
    pub fn window(self, a: &Integer, b: &Integer, bits: Range<usize>) -> Option<Integer> {
        match (self, std::ptr::eq(a, b)) {
            (Self::Fft(plan), true) => fft::window(plan, fft::Operands::Square(b), bits),
            (Self::Fft(_), false) => self.spectrum(a).window(b, None, bits),
            (Self::Ntt(kernel, plan), is_square) => {
                let left = if is_square { ntt::Left::Same } else { ntt::Left::Integer(a) };
                Some(ntt::window(kernel, plan, left, b, bits))
            }
        }
    }
}

impl Spectrum {
    pub fn plan(&self) -> Plan {
        match *self {
            Self::Fft(plan, _) => Plan::Fft(plan),
            Self::Ntt(kernel, plan, _) => Plan::Ntt(kernel, plan),
        }
    }

    /// As [`Plan::window`], with this operand on the left. `kept` may hold the other's transform.
    pub fn window(&self, other: &Integer, kept: Option<&Self>, bits: Range<usize>) -> Option<Integer> {
        match (self, kept.filter(|kept| kept.plan() == self.plan())) {
            (Self::Fft(plan, own), Some(Self::Fft(_, kept))) => {
                fft::window(*plan, fft::Operands::Spectra([own, kept]), bits)
            }
            (Self::Fft(plan, own), _) => {
                fft::window(*plan, fft::Operands::SpectrumAndInteger(own, other), bits)
            }
            (Self::Ntt(kernel, plan, own), kept) => {
                let left = match kept {
                    Some(Self::Ntt(_, _, kept)) => ntt::Left::Spectra([own, kept]),
                    _ => ntt::Left::Spectrum(own),
                };
                Some(ntt::window(*kernel, *plan, left, other, bits))
            }
        }
    }
}
