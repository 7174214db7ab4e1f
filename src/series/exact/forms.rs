//! Binary quadratic forms Ax² + Bxy + Cy² of negative discriminant B² − 4AC.

/// A primitive reduced form with B ≥ 0. It stands for its mirror image (A, −B, C) too.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub a: u64,
    pub b: u64,
    pub c: u64,
}

impl Form {
    /// The number of classes that this form stands for. It is 1 if the mirror image is in the same class, in which
    /// case j is real, and otherwise 2.
    pub fn multiplicity(self) -> u64 {
        if self.b == 0 || self.b == self.a || self.a == self.c { 1 } else { 2 }
    }
}

/// The primitive reduced forms of discriminant `−size` with B ≥ 0, in order of A.
pub fn reduced(size: u64) -> impl Iterator<Item = Form> {
    (1..=(size / 3).isqrt()).flat_map(move |a| {
        let fitting = (size % 2..=a).step_by(2).filter(move |b| (b * b + size).is_multiple_of(4 * a));
        let forms = fitting.map(move |b| Form { a, b, c: (b * b + size) / (4 * a) });
        forms.filter(|form| form.c >= form.a && gcd(gcd(form.a, form.b), form.c) == 1)
    })
}

/// The class numbers of all discriminants D down to `−largest`, indexed by |D|. An index that is not the size of a
/// discriminant gets 0.
#[cfg(any(test, feature = "server"))]
pub fn class_numbers(largest: u64) -> Vec<u64> {
    let mut counts = vec![0; largest as usize + 1];
    for a in 1..=(largest / 3).isqrt() {
        for b in 0..=a {
            for c in a..=(largest + b * b) / (4 * a) {
                counts[(4 * a * c - b * b) as usize] += Form { a, b, c }.multiplicity();
            }
        }
    }
    // The counts so far include imprimitive forms. Each is a multiple of a primitive form of smaller |D|, so a sieve
    // removes them.
    for size in 1..counts.len() {
        let primitive = counts[size];
        let multiples = (2usize..).map(|factor| size * factor * factor);
        for multiple in multiples.take_while(|multiple| *multiple <= largest as usize) {
            counts[multiple] -= primitive;
        }
    }
    counts
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
