//! The library as another program uses it. One test, since it measures the whole process.

#![cfg(target_os = "linux")]

use piserve::arith::{self, Control, Radix};
use rug::Integer;

fn resident_megabytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let kilobytes = status.split("RssAnon:").nth(1).unwrap().split_whitespace().next().unwrap();
    kilobytes.parse::<usize>().unwrap() >> 10
}

#[test]
fn working_memory_goes_back_to_the_system() {
    // glibc raises this as it goes, and then keeps an amount for each thread that depends on timing.
    #[cfg(target_env = "gnu")]
    assert_eq!(unsafe { libc::mallopt(libc::M_TRIM_THRESHOLD, 128 << 10) }, 1);
    let before = resident_megabytes();
    let pi = piserve::series::digits(
        "chudnovsky".parse().unwrap(),
        10_000_000,
        Radix::Decimal,
        &Control::default(),
    );
    assert_eq!(pi.unwrap().len(), 10_000_002);
    assert!(resident_megabytes() < before + 12, "{} MB are kept", resident_megabytes());

    let ones = (Integer::from(1) << 100_000_000) - 1;
    assert_eq!(arith::mul(&ones, &ones).significant_bits(), 200_000_000);
    let kept = resident_megabytes();
    arith::release_memory();
    assert!(resident_megabytes() + 60 < kept, "{} of {kept} MB are still kept", resident_megabytes());
}
