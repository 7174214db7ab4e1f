//! Which instruction set does the heavy arithmetic.

use std::sync::LazyLock;

use super::simd;

const VARIABLE: &str = "PISERVE_KERNEL";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    Ifma,
    /// Doubles with fused products: AVX2 or NEON.
    Fma,
    Gmp,
}

impl Kernel {
    const FASTEST_FIRST: [Self; 3] = [Self::Ifma, Self::Fma, Self::Gmp];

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
                is_x86_feature_detected!("avx512ifma")
                    && is_x86_feature_detected!("avx512vbmi")
                    && is_x86_feature_detected!("avx512bw")
                    && simd::is_available()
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
        let value = std::env::var_os(VARIABLE).unwrap_or_default();
        let wanted = value.to_string_lossy().trim().to_lowercase();
        let any = wanted.is_empty() || wanted == "auto";
        let found = Self::available().find(|kernel| any || kernel.name() == wanted);
        found.ok_or_else(|| {
            let names: Vec<_> = Self::available().map(Self::name).collect();
            let names = names.join(", ");
            format!("{VARIABLE} is {wanted:?}, but this processor offers: auto, {names}")
        })
    }

    /// The kernel in use. The commands refuse a bad `PISERVE_KERNEL` before they get here.
    pub fn active() -> Self {
        static ACTIVE: LazyLock<Kernel> = LazyLock::new(|| Kernel::from_environment().unwrap_or(Kernel::Gmp));
        *ACTIVE
    }
}
