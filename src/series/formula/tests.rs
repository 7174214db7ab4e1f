use rug::Float;
use rug::ops::Pow;

use super::*;

fn value(text: &str) -> Result<crate::arith::Ball, FormulaError> {
    Scope::new(256).evaluate(&text.parse()?)
}

/// The expected values are MPFR's.
#[test]
fn operators_bind_as_in_print() {
    let real = |value: f64| Float::with_val(400, value);
    for (text, expected) in [
        ("1 - 2 - 3", real(-4.0)),
        ("-2^2", real(-4.0)),
        ("2^3^2", real(512.0)),
        ("12/4*3", real(9.0)),
        ("2*-3 + 2**-2", real(-5.75)),
        ("(-1/2)^3", real(-0.125)),
        ("−5 × √2·SQRT(3)", real(6.0).sqrt() * -5),
        ("640320^(3/2)", real(640_320.0).pow(1.5)),
        ("(-8)^(4/2)", real(64.0)),
        ("(0*(1/3))^(2^59) + (0*2^100000)^(2^46) + 1", real(1.0)),
        ("2^(-1/4)", real(2.0).pow(-0.25)),
        ("sqrtn(7, 5) - 1.", real(7.0).root(5) - 1),
    ] {
        let printed = value(text).unwrap().to_scientific(60).unwrap();
        let error = Float::with_val(400, Float::parse(&printed).unwrap()) / expected - 1u32;
        assert!(error.abs() < 1e-58, "{text} gave {printed}");
    }
}

#[test]
fn printing_keeps_just_the_brackets_that_matter() {
    for (text, printed) in [
        ("((a + b)) + (c*d)", "a + b + c*d"),
        ("a - (b - c) - (-d)", "a - (b - c) - (-d)"),
        ("a/(b*c)/(d/e)", "a/(b*c)/(d/e)"),
        ("(-a)^(b^c) * (a^b)^c", "(-a)^(b^c)*(a^b)^c"),
        ("-(a + b)*c", "-(a + b)*c"),
        ("y^(3/2) + x^(1/3)", "sqrt(y)^3 + sqrtn(x, 3)"),
        ("prodinf(n = 1, 1 - q^n) * agm(1, k)", "prodinf(n = 1, 1 - q^n)*agm(1, k)"),
    ] {
        let formula = Expr::from_own(text);
        assert_eq!(formula.to_string(), printed);
        assert_eq!(Expr::from_own(printed), formula);
    }
}

#[test]
fn each_fault_has_its_own_error() {
    use FormulaError::*;
    let deep = format!("{}1{}", "(".repeat(33), ")".repeat(33));
    for (text, error) in [
        ("", UnexpectedEnd),
        ("(1 + 2", UnexpectedEnd),
        ("1 + 2)", Unexpected { found: ')', column: 6 }),
        ("√5 sqrt(2)", MissingOperator { column: 4 }),
        ("2*1.5", DecimalInExpression),
        ("2*1e5", DecimalInExpression),
        ("1/Pi", UnknownName("Pi".into())),
        ("system(1)", UnknownName("system".into())),
        ("2^sqrt(2)", IrrationalExponent),
        ("sqrt(1 - 2)", NegativeRadicand),
        ("1/(3 - 3)", NearZero),
        ("1/(sqrt(2)^2 - 2)", NearZero),
        ("2^(1/0)", NearZero),
        ("0^-1", NearZero),
        (&"1".repeat(2001), TooLong),
        (&deep, TooDeep),
        (&"-".repeat(40), TooDeep),
        ("9^9^9", TooLarge),
        ("9^9^9^9", TooLarge),
        ("(10^9999999)*(10^9999999)", TooLarge),
        ("10^-10000001", TooLarge),
        ("2^(1/25)", RootTooHigh),
        ("sqrtn(2, 99999999999)", RootTooHigh),
    ] {
        assert_eq!(value(text).err(), Some(error), "{text}");
    }
    assert!(value(&["1"; 1000].join("+")).unwrap().integer().unwrap() == 1000);
}
