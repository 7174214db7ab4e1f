//! Tells the tests which kernels this processor can run, so that the others are listed as ignored.
//!
//! The test harness decides at compile time what to ignore. Only tests read
//! these cfgs. The library and the binary choose their kernel at run time, wherever they were built.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(host_fma, host_ifma)");

    // Every aarch64 processor has NEON, so a cross-compiled test can run it too.
    if env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "aarch64") {
        println!("cargo::rustc-cfg=host_fma");
    }

    // These are the features that `Kernel::is_available` asks for.
    #[cfg(target_arch = "x86_64")]
    if env::var("HOST") == env::var("TARGET")
        && is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("bmi2")
    {
        println!("cargo::rustc-cfg=host_fma");
        if is_x86_feature_detected!("avx512ifma")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512bw")
        {
            println!("cargo::rustc-cfg=host_ifma");
        }
    }
}
