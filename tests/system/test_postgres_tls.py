"""What a URL demands of TLS, beside what libpq makes of the same URL."""

import os
import subprocess

import pytest

from tests.system.databases import cluster, psql
from tests.system.harness import BINARY, Server, eventually, output_of

NEW_KEY = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
SIGN = "openssl x509 -req -in server.csr -days 1 -CA root.crt -CAkey root.key -CAcreateserial"
SELF_SIGN = "openssl req -new -x509 -days 1 -key server.key -subj /CN=localhost"

# `version-1` and `authority` are the two kinds that the recipes in PostgreSQL's manual give. `signed` and
# `own-root` are the same with what our errors say to add.
CERTIFICATES = f"""
openssl req -x509 {NEW_KEY} -days 1 -subj /CN=root -keyout root.key -out root.crt
openssl req -x509 {NEW_KEY} -days 1 -subj /CN=other -keyout other.key -out other.crt
openssl req -new {NEW_KEY} -subj /CN=localhost -keyout server.key -out server.csr
chmod 600 server.key
cat other.crt root.crt >both.crt
mkdir system && cp root.crt system/root.pem && openssl rehash system
echo subjectAltName=DNS:localhost >names
{SIGN} -out version-1.crt
{SIGN} -extfile names -out signed.crt
{SELF_SIGN} -out authority.crt
{SELF_SIGN} -addext basicConstraints=CA:FALSE -addext subjectAltName=DNS:localhost -out own-root.crt
"""

SYSTEM_TRUSTS_ROOT = {"SSL_CERT_FILE": "root.crt", "SSL_CERT_DIR": "system"}


@pytest.fixture(scope="module")
def database():
    with cluster() as server:
        server.run(CERTIFICATES)
        output_of(BINARY, "precompute", "1", "--database-url", f"{server.url}/postgres")
        yield server


@pytest.fixture(scope="module")
def present(database):
    """Makes the server present the certificate named."""
    shown = []

    def restart(name):
        if shown[-1:] != [name]:
            database.restart(ssl="on", ssl_cert_file=f"../{name}.crt", ssl_key_file="../server.key")
            shown.append(name)

    return restart


def attempt(database, query, variables=None, host="localhost"):
    """Returns piserve's error, or None, and whether libpq connects."""
    url = f"postgres://piserve:secret@{host}:{database.port}/postgres?{query}"
    variables = {"PATH": os.environ["PATH"], "HOME": str(database.folder), **(variables or {})}
    ours, theirs = (
        subprocess.run(command, cwd=database.folder, env=variables, capture_output=True, text=True, timeout=60)
        for command in ([BINARY, "verify", "--database-url", url], ["psql", "--no-psqlrc", url, "-c", "SELECT 1"])
    )
    assert ours.returncode in (0, 2) and "secret" not in ours.stderr
    return ours.stderr if ours.returncode else None, theirs.returncode == 0


@pytest.mark.parametrize(
    ("query", "variables"),
    [
        ("", {}),
        ("sslmode=disable", {}),
        ("sslmode=require", {}),
        ("ssl=true", {}),
        ("sslrootcert=other.crt", {}),
        ("sslmode=require&sslrootcert=root.crt", {}),
        ("sslmode=verify-ca&sslrootcert=root.crt", {}),
        ("sslmode=verify-full&sslrootcert=both.crt", {}),
        ("", {"PGSSLMODE": "verify-full", "PGSSLROOTCERT": "root.crt"}),
        ("sslmode=require&connect_timeout=5&keepalives=1&channel_binding=prefer&gssencmode=disable", {}),
    ],
)
def test_both_connect(database, present, query, variables):
    present("signed")
    assert attempt(database, query, variables) == (None, True)


@pytest.mark.parametrize(
    ("query", "variables", "words"),
    [
        ("sslMode=verify-full", {}, "did you mean sslmode?"),
        ("sslmode=require&sslRootCert=other.crt", {}, "did you mean sslrootcert?"),
        ("connect_timeout=5?sslmode=verify-full", {}, "must follow the first ?"),
        ("", {"PGSSLMODE": "verify_full"}, "PGSSLMODE"),
        ("sslmode=require&sslrootcert=other.crt", {}, "sslrootcert must hold"),
        ("sslmode=require", {"PGSSLROOTCERT": "other.crt"}, "sslrootcert must hold"),
        ("sslmode=verify-full&sslrootcert=other.crt", SYSTEM_TRUSTS_ROOT, "sslrootcert must hold"),
        ("sslmode=verify-ca&sslrootcert=other.crt", SYSTEM_TRUSTS_ROOT, "sslrootcert must hold"),
        ("sslmode=verify-full&sslrootcert=names", SYSTEM_TRUSTS_ROOT, "no PEM certificate"),
        ("sslmode=verify-full&sslrootcert=absent.crt", {}, "absent.crt"),
        ("sslmode=require&channel_binding=require", {}, "channel_binding"),
        ("gssencmode=require", {}, "gssencmode"),
    ],
)
def test_both_refuse(database, present, query, variables, words):
    present("signed")
    error, libpq_connects = attempt(database, query, variables)
    assert words in error and not libpq_connects


def test_the_name_is_checked_unless_an_authority_of_ones_own_is_enough(database, present):
    present("signed")
    assert attempt(database, "sslmode=verify-ca&sslrootcert=root.crt", host="127.0.0.1") == (None, True)
    for query in ("sslmode=verify-full&sslrootcert=root.crt", "sslmode=verify-ca"):
        error, libpq_connects = attempt(database, query, SYSTEM_TRUSTS_ROOT, host="127.0.0.1")
        assert "subjectAltName" in error and not libpq_connects


@pytest.mark.parametrize("query", ["sslmode=verify-full", "sslrootcert=system", "ssl-mode=verify-full&pgbouncer=true"])
def test_the_systems_authorities_count_when_no_file_is_named(database, present, query):
    present("signed")
    assert attempt(database, query, SYSTEM_TRUSTS_ROOT)[0] is None
    assert "UnknownIssuer" in attempt(database, query)[0]


def test_a_server_with_an_authority_of_its_own_uses_tls_and_stops_cleanly(database, present, tmp_path):
    present("signed")
    url = f"{database.url}/postgres"
    with Server(tmp_path, f"--database-url={url}?sslmode=require&sslrootcert={database.folder}/root.crt") as server:
        ours = "pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'piserve'"
        assert psql(url, "-c", f"SELECT bool_and(ssl) FROM {ours}") == "t"
        server.process.terminate()
        assert server.process.wait(20) == 0


def test_a_rotated_authority_is_trusted_and_the_old_one_is_not_without_a_restart(database, present, tmp_path):
    def trust(name):
        (tmp_path / "roots.crt").write_bytes((database.folder / f"{name}.crt").read_bytes())

    present("signed")
    trust("root")
    with Server(
        tmp_path, f"--database-url={database.url}/postgres?sslmode=verify-full&sslrootcert=roots.crt"
    ) as server:
        present("own-root")
        assert server.get("/status").status_code == 503
        trust("own-root")
        eventually("the new authority to count", lambda: server.get("/status").ok, 20)
        present("signed")
        assert server.get("/status").status_code == 503


def test_a_version_1_certificate_gets_its_remedy(database, present):
    present("version-1")
    for query in ("", "sslmode=verify-full&sslrootcert=root.crt"):
        error, libpq_connects = attempt(database, query)
        assert "-extfile that holds subjectAltName" in error and libpq_connects


def test_a_certificate_that_is_an_authority_gets_a_remedy_that_works(database, present):
    present("authority")
    assert attempt(database, "sslmode=require") == (None, True)
    error, libpq_connects = attempt(database, "sslmode=verify-full&sslrootcert=authority.crt")
    assert "-addext basicConstraints=CA:FALSE -addext subjectAltName" in error and libpq_connects
    present("own-root")
    assert attempt(database, "sslmode=verify-full&sslrootcert=own-root.crt") == (None, True)
