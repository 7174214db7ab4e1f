//! The transform's primes, and scalar arithmetic modulo them for building tables.

/// A prime just below 2⁵⁰ that is 1 modulo 2³².
#[derive(Clone, Copy)]
pub struct Prime {
    pub value: u64,
    generator: u64,
}

pub const PRIMES: [Prime; 6] = [
    Prime { value: 0x3_fff3_0000_0001, generator: 5 },
    Prime { value: 0x3_ffed_0000_0001, generator: 7 },
    Prime { value: 0x3_ffeb_0000_0001, generator: 3 },
    Prime { value: 0x3_ffc1_0000_0001, generator: 3 },
    Prime { value: 0x3_ffc0_0000_0001, generator: 11 },
    Prime { value: 0x3_ffa0_0000_0001, generator: 3 },
];

impl Prime {
    pub fn mul(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.value)) as u64
    }

    pub fn pow(self, base: u64, power: u64) -> u64 {
        (0..u64::BITS - power.leading_zeros()).rev().fold(1, |so_far, bit| {
            let square = self.mul(so_far, so_far);
            if power >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    pub fn inverse(self, value: u64) -> u64 {
        self.pow(value, self.value - 2)
    }

    /// A primitive root of unity of order `2^log_order`. Each is the square of the next.
    pub fn root_of_unity(self, log_order: u32) -> u64 {
        self.pow(self.generator, (self.value - 1) >> log_order)
    }
}
