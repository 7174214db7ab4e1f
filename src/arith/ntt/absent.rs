//! Stands in for the transform on processors that have no kernel, where GMP does every product.

use std::ops::Range;

use rug::Integer;

use super::kernel::Kernel;

pub enum Spectrum {}

impl Spectrum {
    pub fn new(kernel: Kernel, _: &Integer, _: usize) -> Self {
        unreachable!("{kernel:?} has no transform")
    }

    pub fn suits(&self, _: usize) -> bool {
        match *self {}
    }

    pub fn window(&self, _: &Integer, _: Range<usize>) -> Integer {
        match *self {}
    }
}

pub fn window(kernel: Kernel, _: &Integer, _: &Integer, _: usize, _: Range<usize>) -> Integer {
    unreachable!("{kernel:?} has no transform")
}

pub fn release_memory() {}
