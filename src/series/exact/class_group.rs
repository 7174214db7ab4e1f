//! The class group of a discriminant: its structure, its genus characters and a chain of its subgroups.

use std::collections::{HashMap, HashSet};

use rug::Integer;

use super::forms::{self, Form};

/// The classes of one discriminant, as reduced forms.
pub struct ClassGroup {
    /// |D|.
    size: u64,
    classes: Vec<Form>,
}

/// The classes in an order that shows a chain of subgroups, from the trivial one up to the squares.
///
/// The first `p₁⋯pᵢ` classes are the subgroup Gᵢ, and each later run of that length is one of its cosets. Within such
/// a run, the cosets of Gᵢ₋₁ follow each other by multiplication with one fixed class.
pub struct Chain {
    pub classes: Vec<Form>,
    /// The prime indices p₁, p₂, … of the subgroups in each other.
    pub indices: Vec<usize>,
}

impl ClassGroup {
    pub fn new(size: u64) -> Self {
        let with_mirror = |form: Form| [form, form.mirrored()].into_iter().take(form.multiplicity() as usize);
        Self { size, classes: forms::reduced(size).flat_map(with_mirror).collect() }
    }

    fn power(&self, class: Form, exponent: u64) -> Form {
        match exponent {
            0 => Form::principal(self.size),
            1 => class,
            _ if exponent.is_multiple_of(2) => self.power(class.compose(class), exponent / 2),
            _ => class.compose(self.power(class, exponent - 1)),
        }
    }

    /// The orders of the group's cyclic factors, the largest first. Each is a multiple of the next.
    pub fn structure(&self) -> Vec<u64> {
        let mut orders = Vec::new();
        for prime in prime_factors(self.classes.len() as u64) {
            let powers: HashMap<_, _> =
                self.classes.iter().map(|class| (*class, self.power(*class, prime))).collect();
            let mut subgroup: HashSet<_> = self.classes.iter().copied().collect();
            // Taking p-th powers divides the size by p for each cyclic factor whose order still has the factor p.
            loop {
                let image: HashSet<_> = subgroup.iter().map(|class| powers[class]).collect();
                let rank = ((subgroup.len() / image.len()) as u64).ilog(prime) as usize;
                if rank == 0 {
                    break;
                }
                orders.resize(orders.len().max(rank), 1);
                orders[..rank].iter_mut().for_each(|order| *order *= prime);
                subgroup = image;
            }
        }
        orders
    }

    pub fn chain(&self) -> Chain {
        let squares: Vec<_> = self.classes.iter().map(|class| class.compose(*class)).collect();
        let mut classes = vec![Form::principal(self.size)];
        let mut indices = Vec::new();
        let mut extend = |candidates: &[Form], prime: u64| {
            let is_next = |classes: &[Form], class: Form| {
                !classes.contains(&class) && classes.contains(&self.power(class, prime))
            };
            let generator = *candidates.iter().find(|class| is_next(&classes, **class))?;
            for index in 0..classes.len() * (prime as usize - 1) {
                classes.push(classes[index].compose(generator));
            }
            Some(prime as usize)
        };
        for prime in prime_factors(self.classes.len() as u64) {
            indices.extend(std::iter::from_fn(|| extend(&squares, prime)));
        }
        while extend(&self.classes, 2).is_some() {}
        Chain { classes, indices }
    }

    /// The squarefree d > 0 whose square roots are a basis of the real genus field, in rising order.
    pub fn genus_radicands(&self) -> Vec<i64> {
        let odd_primes = prime_factors(self.size).into_iter().filter(|prime| *prime > 2);
        let signed = odd_primes.map(|prime| if prime % 4 == 1 { prime as i64 } else { -(prime as i64) });
        // These are Gauss's assigned characters at the prime 2.
        let at_two: &[i64] = match self.size % 32 {
            4 | 16 | 20 => &[-1],
            8 => &[-2],
            24 => &[2],
            0 => &[-1, 2],
            _ => &[],
        };
        let mut products = vec![1];
        for factor in signed.chain(at_two.iter().copied()) {
            products.extend(products.clone().into_iter().map(|product| product * factor));
        }
        products.retain(|product| *product > 0);
        products.sort_unstable();
        products
    }
}

/// The sign by which `class` multiplies √`radicand`, for one of [`ClassGroup::genus_radicands`].
pub fn genus_character(radicand: i64, class: Form) -> i64 {
    Integer::from(radicand).kronecker(&class.prime_to(2 * radicand).a.into()).into()
}

/// The distinct primes that divide `n`, in rising order.
pub fn prime_factors(mut n: u64) -> Vec<u64> {
    let mut primes = Vec::new();
    while n > 1 {
        let prime = (2..=n.isqrt()).find(|divisor| n.is_multiple_of(*divisor)).unwrap_or(n);
        primes.push(prime);
        while n.is_multiple_of(prime) {
            n /= prime;
        }
    }
    primes
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected orders are PARI/GP's `quadclassunit(D).cyc`.
    #[test]
    fn the_structure_is_that_of_pari() {
        for (size, orders) in [
            (163, &[][..]),
            (3299, &[9, 3]),
            (5460, &[2, 2, 2, 2]),
            (12_451, &[5, 5]),
            (16_555, &[4, 2, 2]),
            (111_763, &[24]),
            (693_067, &[32, 2]),
        ] {
            assert_eq!(ClassGroup::new(size).structure(), orders, "{size}");
        }
    }

    #[test]
    fn the_chain_ends_at_the_squares_whose_cosets_the_genus_characters_tell_apart() {
        for size in (7..1500).filter(|size| matches!(size % 4, 0 | 3)) {
            let group = ClassGroup::new(size);
            let Chain { classes, indices } = group.chain();
            assert_eq!(classes.iter().collect::<HashSet<_>>(), group.classes.iter().collect(), "{size}");
            let radicands = group.genus_radicands();
            let genus =
                |class: &Form| radicands.iter().map(|d| genus_character(*d, *class)).collect::<Vec<_>>();
            let cosets = classes.chunks(indices.iter().product());
            assert!(cosets.clone().all(|coset| coset.iter().all(|class| genus(class) == genus(&coset[0]))));
            assert_eq!(
                cosets.map(|coset| genus(&coset[0])).collect::<HashSet<_>>().len(),
                radicands.len(),
                "{size}"
            );
            assert_eq!(radicands.len() * indices.iter().product::<usize>(), classes.len(), "{size}");
        }
    }
}
