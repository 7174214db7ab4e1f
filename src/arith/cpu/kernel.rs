//! Which instruction set does the heavy arithmetic.

use std::sync::LazyLock;

use super::simd;

/// An implementation of the inner loops. All kernels give the same digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    /// 52-bit integer products, and vectors of eight doubles, on AVX-512 with IFMA.
    Ifma,
    /// Fused multiply-add (FMA) on doubles, on AVX2 or NEON.
    Fma,
    /// GMP and scalar code, which run on any processor.
    Gmp,
}

impl Kernel {
    pub const VARIABLE: &str = "PISERVE_KERNEL";
    const FASTEST_FIRST: [Self; 3] = [Self::Ifma, Self::Fma, Self::Gmp];

    /// The name that `PISERVE_KERNEL` accepts for this kernel.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ifma => "ifma",
            Self::Fma => simd::NAME,
            Self::Gmp => "gmp",
        }
    }

    pub fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Ifma => {
                is_x86_feature_detected!("avx512ifma") && <simd::Wide as simd::Width>::is_available()
            }
            #[cfg(not(target_arch = "x86_64"))]
            Self::Ifma => false,
            Self::Fma => simd::is_available(),
            Self::Gmp => true,
        }
    }

    /// The kernels that this processor can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::FASTEST_FIRST.into_iter().filter(|k| k.is_available())
    }

    /// The kernel that `PISERVE_KERNEL` forces, or else the fastest.
    pub fn from_environment() -> Result<Self, String> {
        let value = std::env::var_os(Self::VARIABLE).unwrap_or_default();
        let wanted = value.to_string_lossy().trim().to_lowercase();
        let any = wanted.is_empty() || wanted == "auto";
        let found = Self::available().find(|kernel| any || kernel.name() == wanted);
        found.ok_or_else(|| {
            let names: Vec<_> = Self::available().map(Self::name).collect();
            let names = names.join(", ");
            format!("{} is {wanted:?}, but this processor offers: auto, {names}", Self::VARIABLE)
        })
    }

    /// The kernel in use. A bad `PISERVE_KERNEL` gives GMP, but the commands refuse one before they compute.
    pub fn active() -> Self {
        static ACTIVE: LazyLock<Kernel> = LazyLock::new(|| Kernel::from_environment().unwrap_or(Kernel::Gmp));
        *ACTIVE
    }
}
