use rug::float::{Constant, Round};
use rug::ops::Pow;
use rug::{Float, Integer};
use serde_json::Value;
use sha2::{Digest, Sha256};

pub fn fixture(name: &str) -> Value {
    let path = format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// The whole part and `count` more digits, with no point.
pub fn mpfr_digits(count: usize, radix: u32) -> String {
    let scaled =
        Float::with_val(4 * count as u32 + 200, Constant::Pi) * Integer::from(radix).pow(count as u32);
    scaled.to_integer_round(Round::Down).unwrap().0.to_string_radix(radix as i32)
}

/// `3.14…` in decimal.
pub fn mpfr_text(count: usize) -> String {
    let mut digits = mpfr_digits(count, 10);
    digits.insert(1, '.');
    digits
}

pub fn sha256(text: &str) -> String {
    format!("{:x}", Sha256::digest(text))
}

/// Whether two reals in scientific notation are within one unit in the last place of the second.
pub fn is_near(found: &Value, expected: &Value) -> bool {
    let real = |text: &str| Float::with_val(1000, Float::parse(text).unwrap());
    let (mantissa, exponent) = expected.as_str().unwrap().split_once('e').unwrap();
    let last_place = exponent.parse::<i32>().unwrap() - mantissa.split_once('.').unwrap().1.len() as i32;
    (real(found.as_str().unwrap()) - real(expected.as_str().unwrap())).abs()
        <= real("10").pow(last_place) * 1.001
}
