//! The index against a plain scan, on made-up digits in short segments.

use std::time::Duration;

use super::*;
use crate::service::tally::Tally;
use crate::service::{Role, Service, Settings};
use crate::store::{BLOCK_DIGITS, Block, Segment};

const SEGMENT_BLOCKS: u64 = 3;
const BLOCKS: u64 = 8;

struct Fixture {
    service: Arc<Service>,
    search: Search,
    radix: Radix,
    digits: Vec<u8>,
    random: fastrand::Rng,
}

fn ready(outcome: Outcome<SearchResult>) -> SearchResult {
    let Outcome::Ready(findings) = outcome else { panic!("the digits are stored") };
    findings
}

impl Fixture {
    /// Makes a service over random digits. In hex, its memory is so small that a segment takes several passes.
    async fn new(radix: Radix, seed: u64) -> Self {
        let settings = Settings {
            series: "chudnovsky".parse().unwrap(),
            role: Role::Serve,
            threads: 1,
            has_index: true,
            warm_digits: 0,
            on_demand_digits: 0,
            on_demand_position: 0,
            max_digits: 0,
            wait: Duration::from_secs(60),
            archives: Vec::new(),
            archive_access: Default::default(),
            archive_search_digits: 0,
            cache_bytes: 1 << 20,
            memory_bytes: if radix == Radix::Hex { 41 << 20 } else { 1 << 30 },
        };
        let service = Service::open(settings, "sqlite::memory:").await.unwrap();
        let mut search = Search::new(&service.shared, Arc::clone(&service.digits));
        search.index.segment_blocks = SEGMENT_BLOCKS;

        let mut random = fastrand::Rng::with_seed(seed);
        let mut digits: Vec<_> =
            (0..=BLOCKS * BLOCK_DIGITS).map(|_| random.digit(radix.base()) as u8).collect();
        // Runs of one digit cross some block edges, so that long patterns repeat and overlap there.
        for edge in [0, 2, 3, 7].map(|block| (block * BLOCK_DIGITS) as usize) {
            digits[edge.saturating_sub(20)..edge + 20].fill(b'0');
        }
        Self { service, search, radix, digits, random }
    }

    async fn store(&self, blocks: u64) {
        let store = &self.service.shared.store;
        let radix = self.radix.base();
        let job = store.submit_job(radix, blocks, 10, None).await.unwrap().unwrap();
        let lease = store.claim_job(job.id, Duration::from_secs(60)).await.unwrap().unwrap();
        for (number, summary) in (0..blocks).zip(Tally::before_each_block(&self.digits)) {
            let digits = self.digits[(number * BLOCK_DIGITS) as usize..][..=BLOCK_DIGITS as usize].to_vec();
            store.put_blocks(lease, &[Block { radix, number, digits, summary }.seal()]).await.unwrap();
        }
        store.extend_prefix(radix, blocks).await.unwrap();
        self.service.prefix.refresh().await.unwrap();
    }

    /// A random position up to `last`, most often close to the edge of a block.
    fn position(&mut self, last: u64) -> u64 {
        let edge = self.random.u64(0..=BLOCKS) * BLOCK_DIGITS;
        let near = (edge + self.random.u64(0..24)).saturating_sub(self.random.u64(0..24));
        if self.random.u8(..4) == 0 { self.random.u64(0..=last) } else { near.min(last) }
    }

    async fn agrees_with_a_plain_scan(&mut self, cases: usize) {
        let stored = self.service.prefix.digits(self.radix);
        for _ in 0..cases {
            let length = if self.random.u8(..20) == 0 { 1000 } else { self.random.u64(1..=20) };
            let source = self.position(stored + 1 - length) as usize;
            let mut pattern = self.digits[source..][..length as usize].to_vec();
            if self.random.u8(..4) == 0 {
                pattern[self.random.usize(..length as usize)] = b'1';
            }
            let from = if self.random.bool() { self.position(stored) } else { self.random.u64(0..=1) };
            let last = if self.random.bool() { self.position(stored) } else { stored };
            let limit = self.random.choice([1, 3, 100]).unwrap();
            let counts = self.random.bool();

            let finder = memchr::memmem::Finder::new(&pattern);
            let next =
                |from: u64| Some(from + finder.find(self.digits.get(from as usize..=last as usize)?)? as u64);
            let expected: Vec<_> = std::iter::successors(next(from), |found| next(found + 1)).collect();
            let text = str::from_utf8(&pattern).unwrap();
            let radix = self.radix;
            let within = Within::First(last);
            let query =
                Query { pattern: Pattern::parse(text, radix).unwrap(), radix, from, within, limit, counts };
            let found = ready(self.search.find(&query, Deadline::NEVER).await.unwrap());
            let positions: Vec<_> = found.matches.iter().map(|found| found.position).collect();
            assert_eq!(
                (&positions[..], found.count),
                (&expected[..expected.len().min(limit as usize)], counts.then_some(expected.len() as u64)),
                "{text:.30} from {from} to {last}"
            );
        }
    }

    /// How many blocks it takes to count a string that is absent.
    async fn blocks_read(&self) -> u64 {
        let lookups = || self.service.cache_stats().hits + self.service.cache_stats().misses;
        let pattern = Pattern::parse("1234567890123", self.radix).unwrap();
        let before = lookups();
        let query =
            Query { pattern, radix: self.radix, from: 1, within: Within::Stored, limit: 1, counts: true };
        assert_eq!(ready(self.search.find(&query, Deadline::NEVER).await.unwrap()).count, Some(0));
        lookups() - before
    }

    async fn complete_index(&self) {
        self.search.complete_index(self.radix, |_| {}).await.unwrap();
    }
}

#[tokio::test]
async fn the_index_agrees_with_a_plain_scan_as_the_store_grows() {
    for radix in Radix::ALL {
        let mut fixture = Fixture::new(radix, 13260).await;
        fixture.store(4).await;
        fixture.complete_index().await;
        fixture.store(BLOCKS).await;
        assert!(fixture.blocks_read().await > 4);
        fixture.agrees_with_a_plain_scan(150).await;

        fixture.complete_index().await;
        assert_eq!(fixture.blocks_read().await, 1);
        fixture.agrees_with_a_plain_scan(700).await;
        let shorter = Segment { radix: radix.base(), number: 1, blocks: 1 };
        assert!(fixture.service.shared.store.index_parts(&[shorter.part_id(0)]).await.unwrap().is_empty());
    }
}

#[tokio::test]
async fn damage_costs_time_and_is_mended() {
    for damage in [
        "DELETE FROM index_parts WHERE id % 2 = 0",
        "UPDATE index_parts SET data = zeroblob(length(data))",
        "UPDATE index_parts SET id = -id; UPDATE index_parts SET id = 1 - id",
        "UPDATE index_segments SET blocks = 2 WHERE number < 2",
    ] {
        let mut fixture = Fixture::new(Radix::Decimal, 163).await;
        fixture.store(BLOCKS).await;
        fixture.complete_index().await;
        fixture.service.shared.store.execute(damage).await;
        fixture.agrees_with_a_plain_scan(40).await;
        assert!(fixture.service.shared.metrics.damaged_segments.get() > 0, "{damage}");
        fixture.search.check_index(fixture.radix).await.unwrap();
        fixture.complete_index().await;
        assert_eq!(fixture.blocks_read().await, 1, "{damage}");
    }
}

#[tokio::test]
async fn a_segment_that_claims_too_many_blocks_is_built_again() {
    let fixture = Fixture::new(Radix::Decimal, 163).await;
    fixture.store(BLOCKS).await;
    fixture.complete_index().await;
    fixture.service.shared.store.execute("UPDATE index_segments SET blocks = 600 WHERE number = 1").await;
    assert!(fixture.blocks_read().await > 1);
    fixture.complete_index().await;
    assert_eq!(fixture.blocks_read().await, 1);
}
