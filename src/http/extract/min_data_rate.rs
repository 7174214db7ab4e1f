//! The least rate that the sender of a body must keep.

use std::time::Duration;

use tokio::time::error::Elapsed;
use tokio::time::{Instant, timeout};

/// A sender earns a second of waiting for each this many bytes, so a trickle still runs out.
const SLOWEST_BYTES_A_SECOND: f64 = 4096.0;

pub struct MinDataRate {
    longest_pause: Duration,
    credit: Duration,
}

impl MinDataRate {
    pub fn new(longest_pause: Duration) -> Self {
        Self { longest_pause, credit: longest_pause }
    }

    pub async fn wait<T>(&mut self, arrival: impl Future<Output = T>) -> Result<T, Elapsed> {
        let began = Instant::now();
        let arrived = timeout(self.credit, arrival).await;
        self.credit = self.credit.saturating_sub(began.elapsed());
        arrived
    }

    pub fn earn(&mut self, bytes: usize) {
        let earned = Duration::from_secs_f64(bytes as f64 / SLOWEST_BYTES_A_SECOND);
        self.credit = (self.credit + earned).min(self.longest_pause);
    }
}
