-- The tables may be left over, where a dump of format 1 was restored into this database.

-- How many blocks of each segment the search index covers, and who may be building it.
CREATE TABLE IF NOT EXISTS index_segments (
    radix       BIGINT NOT NULL,
    number      BIGINT NOT NULL,
    blocks      BIGINT NOT NULL,
    lease_until BIGINT NOT NULL,
    PRIMARY KEY (radix, number)
);

CREATE TABLE IF NOT EXISTS index_parts (
    id       BIGINT PRIMARY KEY,
    checksum BIGINT NOT NULL,
    data     BYTEA NOT NULL
);

-- The parts are random bits, so trying to compress them only costs time.
ALTER TABLE index_parts ALTER COLUMN data SET STORAGE EXTERNAL;

-- Whoever may read or write the blocks gets the same rights here, so that an upgrade needs no GRANT.
DO $$
DECLARE
    held record;
BEGIN
    FOR held IN SELECT grantee, privilege_type FROM pg_class, aclexplode(relacl) WHERE oid = 'blocks'::regclass LOOP
        EXECUTE format(
            'GRANT %s ON index_segments, index_parts TO %s',
            CASE held.privilege_type WHEN 'UPDATE' THEN 'UPDATE, DELETE' ELSE held.privilege_type END,
            CASE held.grantee WHEN 0 THEN 'PUBLIC' ELSE held.grantee::regrole::text END
        );
    END LOOP;
END $$;
