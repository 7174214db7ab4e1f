//! Which instruction set does the heavy arithmetic.

use std::sync::LazyLock;

const VARIABLE: &str = "PISERVE_KERNEL";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    Ifma,
    Avx2,
    Gmp,
}

impl Kernel {
    const FASTEST_FIRST: [Self; 3] = [Self::Ifma, Self::Avx2, Self::Gmp];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ifma => "ifma",
            Self::Avx2 => "avx2",
            Self::Gmp => "gmp",
        }
    }

    pub fn is_available(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        match self {
            Self::Ifma => {
                is_x86_feature_detected!("avx512ifma")
                    && is_x86_feature_detected!("avx512vbmi")
                    && is_x86_feature_detected!("avx512bw")
                    && Self::Avx2.is_available()
            }
            Self::Avx2 => {
                is_x86_feature_detected!("avx2")
                    && is_x86_feature_detected!("fma")
                    && is_x86_feature_detected!("bmi2")
            }
            Self::Gmp => true,
        }
        #[cfg(not(target_arch = "x86_64"))]
        matches!(self, Self::Gmp)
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
