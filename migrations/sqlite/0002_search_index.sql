-- How many blocks of each segment the search index covers, and who may be building it.
CREATE TABLE index_segments (
    radix       BIGINT NOT NULL,
    number      BIGINT NOT NULL,
    blocks      BIGINT NOT NULL,
    lease_until BIGINT NOT NULL,
    PRIMARY KEY (radix, number)
);

CREATE TABLE index_parts (
    id       INTEGER PRIMARY KEY,
    checksum BIGINT NOT NULL,
    data     BLOB NOT NULL
);
