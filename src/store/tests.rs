//! The same tests on both engines. The PostgreSQL ones need `TEST_POSTGRES`, the URL of a
//! server on which they may create databases.

use std::time::Duration;

use futures_util::future::join_all;
use sqlx::Connection;

use super::*;

const LONG: Duration = Duration::from_secs(60);

macro_rules! on_both_engines {
    ($($test:ident),* $(,)?) => {
        mod on_sqlite {
            $(#[tokio::test]
            async fn $test() {
                let folder = tempfile::tempdir().unwrap();
                super::$test(&format!("sqlite://{}/new/test.db", folder.path().display())).await;
            })*
        }
        mod on_postgres {
            $(#[tokio::test]
            #[ignore = "needs PostgreSQL"]
            async fn $test() {
                super::$test(&super::new_postgres_database().await).await;
            })*
        }
    };
}

on_both_engines!(
    blocks_survive_reopening,
    excerpts_are_cut_from_their_blocks,
    damage_is_named,
    a_block_that_changes_once_sealed_is_never_read,
    racing_starts_share_one_job_and_one_lease,
    a_late_holder_writes_nothing,
    the_last_hold_cancels,
    the_queue_is_bounded,
    one_process_builds_a_segment_and_its_parts_are_checked,
    a_newer_migration_does_not_stop_this_version,
);

async fn new_postgres_database() -> String {
    let server = std::env::var("TEST_POSTGRES").expect("TEST_POSTGRES names a server");
    let name = format!("test_{}", fastrand::u64(..));
    let mut admin = sqlx::PgConnection::connect(&format!("{server}/postgres")).await.unwrap();
    sqlx::query(sqlx::AssertSqlSafe(format!("CREATE DATABASE {name}"))).execute(&mut admin).await.unwrap();
    format!("{server}/{name}")
}

async fn open(url: &str) -> Store {
    Store::open(url, Access::Create).await.unwrap()
}

impl Store {
    /// Runs raw SQL, for tests that alter a store on purpose.
    pub async fn execute(&self, sql: &'static str) {
        async { run!(self, |db| sqlx::raw_sql(sql).execute(db), drop) }.await.unwrap();
    }
}

async fn claimed(store: &Store, term: Duration) -> Lease {
    let job = store.submit_job(16, 3, 10, None).await.unwrap().unwrap();
    store.claim_job(job.id, term).await.unwrap().unwrap()
}

fn block(number: u64) -> Block {
    let mut random = fastrand::Rng::with_seed(number);
    let digits = (0..=BLOCK_DIGITS).map(|_| random.digit(16) as u8).collect();
    Block { radix: 16, number, digits, summary: vec![1, 2, number as u8] }
}

fn computation() -> Computation {
    let series = "campbell".into();
    let witness = "chudnovsky".into();
    Computation { series, r: 13260, terms: 7, digits: 1000, radix: 16, witness, seconds: 0.25 }
}

async fn blocks_survive_reopening(url: &str) {
    let store = open(url).await;
    let lease = claimed(&store, LONG).await;
    assert_eq!(
        store.put_blocks(lease, &[block(0).seal(), block(1).seal()]).await.unwrap(),
        LeaseStatus::Held
    );
    store.record_computation(lease, &computation()).await.unwrap();
    store.extend_prefix(16, 2).await.unwrap();
    store.extend_prefix(16, 1).await.unwrap();
    store.end_lease(lease, JobState::Done, None).await.unwrap();
    store.close().await;

    let store = Store::open(url, Access::Inspect).await.unwrap();
    assert_eq!(store.prefixes().await.unwrap(), [(16, 2)].into());
    assert!(store.block(16, 1).await.unwrap() == Ok(block(1)));
    assert_eq!(store.computations(5).await.unwrap(), [computation()]);
    let job = store.job(lease.job).await.unwrap().unwrap();
    assert_eq!((job.state, job.progress), (JobState::Done, 1.0));
}

async fn excerpts_are_cut_from_their_blocks(url: &str) {
    let store = open(url).await;
    let lease = claimed(&store, LONG).await;
    store.put_blocks(lease, &[block(0).seal(), block(1).seal()]).await.unwrap();
    let digits = |number, start: usize| block(number).digits[start..][..4097].to_vec();
    assert!(
        store.excerpts(16, &[0, 30, 33]).await.unwrap() == [digits(0, 0), digits(0, 61_440), digits(1, 2048)]
    );
    assert!(store.excerpts(16, &[0, 64]).await.unwrap().is_empty());
    assert!(store.excerpts(10, &[0]).await.unwrap().is_empty());
}

async fn damage_is_named(url: &str) {
    let store = open(url).await;
    let lease = claimed(&store, LONG).await;
    store.put_blocks(lease, &[block(0).seal(), block(1).seal(), block(2).seal()]).await.unwrap();
    store
        .execute("UPDATE blocks SET digits = (SELECT digits FROM blocks WHERE number = 1) WHERE number = 0")
        .await;
    store.execute("UPDATE blocks SET summary = checksum WHERE number = 1").await;
    store.execute("UPDATE blocks SET number = 3 WHERE number = 2").await;
    for (number, damage) in
        [Damage::Altered, Damage::Altered, Damage::Missing, Damage::Altered].into_iter().enumerate()
    {
        assert_eq!(store.block(16, number as u64).await.unwrap().err(), Some(damage));
    }
    store.put_blocks(lease, &[block(0).seal()]).await.unwrap();
    assert!(store.block(16, 0).await.unwrap() == Ok(block(0)));
}

async fn a_block_that_changes_once_sealed_is_never_read(url: &str) {
    let store = open(url).await;
    let lease = claimed(&store, LONG).await;
    for altered in block(0).seal().with_each_fault() {
        store.put_blocks(lease, &[altered]).await.unwrap();
        assert_eq!(store.block(16, 0).await.unwrap().err(), Some(Damage::Altered));
    }
}

async fn racing_starts_share_one_job_and_one_lease(url: &str) {
    let stores = join_all((0..4).map(|_| open(url))).await;
    let jobs = join_all(stores.iter().map(|store| store.submit_job(10, 8, 10, None))).await;
    let ids: Vec<_> = jobs.into_iter().map(|job| job.unwrap().unwrap().id).collect();
    assert_eq!(ids, [ids[0]; 4]);
    let leases = join_all(stores.iter().map(|store| store.claim_job(ids[0], LONG))).await;
    assert_eq!(leases.into_iter().filter_map(Result::unwrap).count(), 1);
    assert_eq!(open(url).await.unclaimed_jobs().await.unwrap(), []);
}

async fn a_late_holder_writes_nothing(url: &str) {
    let store = open(url).await;
    let late = claimed(&store, Duration::ZERO).await;
    tokio::time::sleep(Duration::from_millis(20)).await;
    assert_eq!(store.unclaimed_jobs().await.unwrap().len(), 1);
    let current = store.claim_job(late.job, LONG).await.unwrap().unwrap();

    assert_eq!(store.put_blocks(late, &[block(0).seal()]).await.unwrap(), LeaseStatus::Lost);
    assert_eq!(store.renew_lease(late, LONG, "sum", 0.9).await.unwrap(), LeaseStatus::Lost);
    store.record_computation(late, &computation()).await.unwrap();
    store.end_lease(late, JobState::Failed, Some("late")).await.unwrap();
    assert_eq!(store.block(16, 0).await.unwrap().err(), Some(Damage::Missing));
    assert_eq!(store.computations(5).await.unwrap(), []);
    assert_eq!(store.renew_lease(current, LONG, "sum", 0.5).await.unwrap(), LeaseStatus::Held);
}

async fn the_last_hold_cancels(url: &str) {
    let store = open(url).await;
    let lease = claimed(&store, LONG).await;
    assert_eq!(store.join_job(16, 4, 8).await.unwrap(), None);
    assert_eq!(store.join_job(16, 2, 4).await.unwrap().unwrap().id, lease.job);
    store.release_job(lease.job).await.unwrap();
    assert_eq!(store.renew_lease(lease, LONG, "sum", 0.5).await.unwrap(), LeaseStatus::Held);
    store.release_job(lease.job).await.unwrap();
    assert_eq!(store.renew_lease(lease, LONG, "sum", 0.6).await.unwrap(), LeaseStatus::Lost);
    assert_eq!(store.job(lease.job).await.unwrap().unwrap().state, JobState::Cancelled);
}

async fn the_queue_is_bounded(url: &str) {
    let store = open(url).await;
    let first = store.submit_job(10, 1, 2, None).await.unwrap().unwrap();
    store.submit_job(10, 2, 2, None).await.unwrap().unwrap();
    assert_eq!(store.submit_job(10, 3, 2, None).await.unwrap(), None);
    store.cancel_job(first.id).await.unwrap();
    assert!(store.submit_job(10, 3, 2, None).await.unwrap().is_some());
    let sizes: Vec<_> = store.jobs(10).await.unwrap().iter().map(|job| job.blocks).collect();
    assert_eq!(sizes, [3, 2, 1]);
}

async fn a_newer_migration_does_not_stop_this_version(url: &str) {
    const SQL: &str = "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
        SELECT 9999, 'later', success, checksum, 0 FROM _sqlx_migrations WHERE version = 1";
    open(url).await.execute(SQL).await;
    assert!(open(url).await.prefixes().await.unwrap().is_empty());
}

async fn one_process_builds_a_segment_and_its_parts_are_checked(url: &str) {
    let stores = join_all((0..4).map(|_| open(url))).await;
    let [short, long] = [2, 5].map(|blocks| Segment { radix: 10, number: 1, blocks });
    let claims = join_all(stores.iter().map(|store| store.claim_segment(short, LONG))).await;
    assert_eq!(claims.into_iter().filter(|claim| *claim.as_ref().unwrap() == Claim::Granted).count(), 1);

    let store = &stores[0];
    store.renew_segment(short, Duration::ZERO).await.unwrap();
    assert_eq!(store.claim_segment(short, LONG).await.unwrap(), Claim::Granted);
    assert!(store.index_segments(10).await.unwrap().is_empty());
    for segment in [short, long] {
        store.put_index_parts(&[(segment.part_id(0), vec![7]), (segment.part_id(1), vec![8])]).await.unwrap();
        store.publish_segment(segment).await.unwrap();
        assert_eq!(store.claim_segment(short, LONG).await.unwrap(), Claim::Refused);
    }
    assert_eq!(store.index_segments(10).await.unwrap(), [long]);
    store.execute("UPDATE index_parts SET checksum = 0 WHERE id % 2 = 1").await;
    let ids = [short.part_id(0), long.part_id(0), long.part_id(1)];
    assert_eq!(store.index_parts(&ids).await.unwrap(), [(long.part_id(0), vec![7])].into());

    assert_eq!(store.withdraw_segment(short).await.unwrap(), Withdrawal::TooLate);
    assert_eq!(store.withdraw_segment(long).await.unwrap(), Withdrawal::Done);
    assert_eq!(store.claim_segment(long, LONG).await.unwrap(), Claim::Granted);
}
