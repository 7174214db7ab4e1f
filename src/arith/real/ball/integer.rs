//! Balls that are known to hold an integer.

use rug::Integer;

use super::Ball;

impl Ball {
    /// Whether the radius is below ¼, so that the ball cannot hold two integers.
    pub fn holds_at_most_one_integer(&self) -> bool {
        self.radius.bits() <= -2
    }

    /// The integer nearest to the midpoint, if the ball holds it.
    pub fn integer(&self) -> Option<Integer> {
        let nearest: Integer = (self.to_fixed(8).0 + 128) >> 8;
        let precision = self.precision.max(self.top().max(0) as usize) + 64;
        self.overlaps(&Self::new(nearest.clone(), precision)).then_some(nearest)
    }
}
