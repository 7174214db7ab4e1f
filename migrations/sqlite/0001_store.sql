CREATE TABLE blocks (
    radix    BIGINT NOT NULL,
    number   BIGINT NOT NULL,
    checksum BLOB NOT NULL,
    summary  BLOB NOT NULL,
    digits   BLOB NOT NULL,
    PRIMARY KEY (radix, number)
);

-- How many blocks have been reported as stored. One missing below that number is damage.
CREATE TABLE prefixes (
    radix  BIGINT PRIMARY KEY,
    blocks BIGINT NOT NULL
);

CREATE TABLE computations (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    series      TEXT NOT NULL,
    r           BIGINT NOT NULL,
    terms       BIGINT NOT NULL,
    digits      BIGINT NOT NULL,
    radix       BIGINT NOT NULL,
    witness     TEXT NOT NULL,
    seconds     DOUBLE PRECISION NOT NULL,
    finished_at BIGINT NOT NULL
);

CREATE TABLE jobs (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    radix       BIGINT NOT NULL,
    blocks      BIGINT NOT NULL,
    state       TEXT NOT NULL DEFAULT 'queued',
    phase       TEXT,
    progress    DOUBLE PRECISION NOT NULL DEFAULT 0.0,
    error       TEXT,
    -- The parties that still want the result.
    holds       BIGINT NOT NULL DEFAULT 1,
    -- Raised by each claim, so that writes from an earlier claim match nothing.
    attempt     BIGINT NOT NULL DEFAULT 0,
    lease_until BIGINT NOT NULL DEFAULT 0,
    created_at  BIGINT NOT NULL
);

CREATE UNIQUE INDEX active_jobs ON jobs (radix, blocks) WHERE state IN ('queued', 'running');

-- Milliseconds since 1970 by the database's clock, under one name for both engines.
CREATE VIEW clock AS SELECT CAST((julianday('now') - 2440587.5) * 86400000 AS INTEGER) AS now;
