pub mod arith;
pub mod series;
