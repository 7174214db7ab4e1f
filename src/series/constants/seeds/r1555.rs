//! r = 1555, from the class-number-four series of Borwein and Borwein (1993).

use rug::Integer;

use super::invariants;
use crate::arith::{Ball, Cancelled};
use crate::series::constants::modulus::Modulus;
use crate::series::constants::trace::Trace;

/// The nested radical `outer[0] + outer[1]·√5 + factor·√radicand·√(inner[0] + inner[1]·√5)`.
struct Nested {
    name: &'static str,
    outer: [&'static str; 2],
    factor: i64,
    radicand: i64,
    inner: [&'static str; 2],
}

const A: Nested = Nested {
    name: "A_1555",
    outer: ["63365028312971999585426220", "28337702140800842046825600"],
    factor: 384,
    radicand: 5,
    inner: [
        "10891728551171178200467436212395209160385656017",
        "4870929086578810225077338534541688721351255040",
    ],
};

const B: Nested = Nested {
    name: "B_1555",
    outer: ["7849910453496627210289749000", "3510586678260932028965606400"],
    factor: 2_515_968,
    radicand: 3110,
    inner: ["6260208323789001636993322654444020882161", "2799650273060444296577206890718825190235"],
};

const C: Nested = Nested {
    name: "C_1555",
    outer: ["-214772995063512240", "-96049403338648032"],
    factor: -1296,
    radicand: 5,
    inner: ["10985234579463550323713318473", "4912746253692362754607395912"],
};

impl Nested {
    fn evaluate(&self, root_5: &Ball, trace: &mut Trace) -> Result<Ball, Cancelled> {
        let Self { name, outer, factor, radicand, inner } = self;
        let whole =
            |text: &str| Ball::new(text.parse::<Integer>().expect("a whole number"), root_5.precision());
        let quadratic = |[rational, irrational]: &[&str; 2]| whole(rational) + whole(irrational) * root_5;
        let value = quadratic(outer) + (quadratic(inner) * *radicand).sqrt() * *factor;
        let [outer, inner] =
            [outer, inner].map(|[rational, irrational]| format!("{rational} + {irrational}*sqrt(5)"));
        let formula = format!("{outer} + {factor}*sqrt({radicand})*sqrt({inner})").replace("+ -", "- ");
        trace.step(*name, formula, || value.clone())?;
        Ok(value)
    }
}

pub fn derive(precision: usize, trace: &mut Trace) -> Result<Modulus, Cancelled> {
    let root_5 = Ball::new(5, precision).sqrt();
    let a = A.evaluate(&root_5, trace)?;
    let b = B.evaluate(&root_5, trace)?;
    let inverse_j = C.evaluate(&root_5, trace)?.pow(3) / 1728;
    trace.step("J_1555", "1728 / C_1555^3", || 1 / &inverse_j)?;
    let t = 1 - a * 6 / b;
    trace.step("t_1555", "1 - 6*A_1555/B_1555", || t.clone())?;
    invariants::modulus(1555, inverse_j, t, trace)
}
