//! Operations on long integers, other than their products.

pub mod horner;
pub mod limbs;
pub mod linear;
pub mod newton;
pub mod pieces;
pub mod residue;
pub mod schoolbook;
