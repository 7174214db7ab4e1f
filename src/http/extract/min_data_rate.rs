//! The minimum rate at which a client must send a body.

use std::time::Duration;

use tokio::time::error::Elapsed;
use tokio::time::{Instant, timeout};

/// The bytes that earn a sender one second of waiting. A slower trickle runs out of credit.
const MIN_BYTES_PER_SECOND: f64 = 4096.0;

/// A credit of waiting time, which waiting spends and received bytes restore, up to `longest_pause`.
pub struct MinDataRate {
    longest_pause: Duration,
    credit: Duration,
}

impl MinDataRate {
    pub fn new(longest_pause: Duration) -> Self {
        Self { longest_pause, credit: longest_pause }
    }

    /// Awaits `arrival` for at most the remaining credit, and spends the time that it took.
    pub async fn wait<T>(&mut self, arrival: impl Future<Output = T>) -> Result<T, Elapsed> {
        let began = Instant::now();
        let arrived = timeout(self.credit, arrival).await;
        self.credit = self.credit.saturating_sub(began.elapsed());
        arrived
    }

    pub fn earn(&mut self, bytes: usize) {
        let earned = Duration::from_secs_f64(bytes as f64 / MIN_BYTES_PER_SECOND);
        self.credit = (self.credit + earned).min(self.longest_pause);
    }
}
