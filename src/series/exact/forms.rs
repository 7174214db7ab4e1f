//! Binary quadratic forms Ax² + Bxy + Cy² of negative discriminant B² − 4AC.

/// A positive definite form. Its point is τ = (−B + √D)/(2A).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Form {
    pub a: i64,
    pub b: i64,
    pub c: i64,
}

impl Form {
    /// The identity of the class group of discriminant `−size`.
    pub fn principal(size: u64) -> Self {
        Self::with_size(1, (size % 2) as i64, size)
    }

    fn with_size(a: i64, b: i64, size: u64) -> Self {
        Self { a, b, c: (b * b + size as i64) / (4 * a) }
    }

    /// |D|.
    pub fn size(self) -> u64 {
        (4 * self.a * self.c - self.b * self.b) as u64
    }

    /// The form with the same point whose coefficients have no common factor.
    pub fn primitive(self) -> Self {
        let common = gcd(gcd(self.a, self.b), self.c);
        Self { a: self.a / common, b: self.b / common, c: self.c / common }
    }

    /// The form whose point is −τ̄. Its class is the inverse of this one's.
    pub fn mirrored(self) -> Self {
        Self { b: -self.b, ..self }
    }

    /// The equivalent form whose point is τ − n.
    pub fn translated(self, n: i64) -> Self {
        Self::with_size(self.a, self.b + 2 * self.a * n, self.size())
    }

    /// The equivalent form whose point is −1/τ.
    pub fn inverted(self) -> Self {
        Self { a: self.c, b: -self.b, c: self.a }
    }

    /// The n for which [`Form::translated`] has −A < B ≤ A.
    pub fn centring_shift(self) -> i64 {
        (self.a - self.b).div_euclid(2 * self.a)
    }

    /// The reduced form of the same class.
    pub fn reduced(self) -> Self {
        let form = self.translated(self.centring_shift());
        if form.a > form.c || (form.a == form.c && form.b < 0) { form.inverted().reduced() } else { form }
    }

    /// An equivalent form whose A is prime to `modulus`. This form must be primitive.
    pub fn prime_to(self, modulus: i64) -> Self {
        let is_prime_to = |form: &Self| gcd(form.a, modulus) == 1;
        // These forms' A are the values at (nm − 1, m). Modulo each prime those points have every direction, so some
        // value is prime to the modulus.
        let inverted = |form: Self, n| form.translated(n).inverted();
        let mut candidates =
            (0..).flat_map(|sum| (0..=sum).map(move |n| inverted(inverted(self, n), sum - n)));
        candidates.find(is_prime_to).expect("a primitive form represents numbers prime to any modulus")
    }

    /// The reduced form of the product of the two classes, by Dirichlet's composition.
    pub fn compose(self, other: Self) -> Self {
        let other = other.prime_to(self.a);
        // With coprime A, the two forms can be translated to share their B.
        let mut translates = (0..self.a).map(|n| other.b + 2 * other.a * n);
        let b = translates.find(|b| (b - self.b) % (2 * self.a) == 0).expect("the A are coprime");
        let a = self.a * other.a;
        Self::with_size(a, b, self.size()).reduced()
    }

    /// The number of classes that a reduced form and its mirror image have. It is 1 if they are in the same class,
    /// in which case j is real, and otherwise 2.
    pub fn multiplicity(self) -> u64 {
        if self.b == 0 || self.b == self.a || self.a == self.c { 1 } else { 2 }
    }
}

/// The primitive reduced forms of discriminant `−size` with B ≥ 0, in order of A.
pub fn reduced(size: u64) -> impl Iterator<Item = Form> {
    (1..=(size / 3).isqrt()).flat_map(move |a| {
        let fitting = (size % 2..=a).step_by(2).filter(move |b| (b * b + size).is_multiple_of(4 * a));
        let forms = fitting.map(move |b| Form::with_size(a as i64, b as i64, size));
        forms.filter(|form| form.c >= form.a && form.primitive() == *form)
    })
}

/// The class numbers of all discriminants D down to `−largest`, indexed by |D|. An index that is not the size of a
/// discriminant gets 0.
#[cfg(any(test, feature = "server"))]
pub fn class_numbers(largest: u64) -> Vec<u32> {
    let mut counts = vec![0; largest as usize + 1];
    let largest = largest as i64;
    for a in 1..=(largest / 3).isqrt() {
        for b in 0..=a {
            for c in a..=(largest + b * b) / (4 * a) {
                counts[(4 * a * c - b * b) as usize] += Form { a, b, c }.multiplicity() as u32;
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

pub fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}
