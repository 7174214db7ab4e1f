"""The forms of URL in libpq's manual, beside what libpq makes of each."""

import os
import subprocess
from glob import glob
from urllib.parse import quote

import pytest

from tests.system.databases import cluster, psql
from tests.system.harness import BINARY, Server, output_of

PASSWORD = "secret#a?b&c+d"


@pytest.fixture(scope="module")
def database():
    """It listens on a socket and by both protocols, and the user `guest` needs a password."""
    with cluster() as server:
        output_of(BINARY, "precompute", "1", "--database-url", f"{server.url}/postgres")
        psql(f"{server.url}/postgres", "-c", f"CREATE USER guest SUPERUSER PASSWORD '{PASSWORD}'")
        psql(f"{server.url}/postgres", "-c", "CREATE DATABASE guest")
        output_of(BINARY, "precompute", "1", "--database-url", f"{server.url}/guest")
        psql(f"{server.url}/postgres", "-c", r"""CREATE USER "a:b" SUPERUSER PASSWORD 'secret:\ \' """)
        rules = ['local all guest,"a:b" scram-sha-256', 'host all guest,"a:b" all scram-sha-256']
        rules += ["local all all trust", "host all all all trust"]
        (server.folder / "data/pg_hba.conf").write_text("\n".join(rules) + "\n")
        (server.folder / "passwords").write_text(f"*:*:*:guest:{PASSWORD}\n")
        (server.folder / "passwords").chmod(0o600)
        server.restart(listen_addresses="127.0.0.1,::1", unix_socket_directories=server.folder)
        yield server


def places_of(database):
    encoded = quote(str(database.folder), safe="")
    return {"folder": database.folder, "encoded": encoded, "port": database.port, "password": PASSWORD}


def attempt(database, form, variables=None):
    """Returns piserve's error, or None, and whether libpq connects."""
    places = places_of(database)
    url = form.format(**places)
    # Debian's wrapper around psql would set PGHOST.
    path = os.pathsep.join([*glob("/usr/lib/postgresql/*/bin"), os.environ["PATH"]])
    variables = {"PATH": path} | {name: it.format(**places) for name, it in (variables or {}).items()}
    ours, theirs = (
        subprocess.run(command, env=variables, capture_output=True, text=True, timeout=60)
        for command in ([BINARY, "verify", "--database-url", url], ["psql", "-Xw", url, "-c", "SELECT 1"])
    )
    assert ours.returncode in (0, 2) and "secret" not in ours.stderr
    return ours.stderr if ours.returncode else None, theirs.returncode == 0


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://piserve@/postgres?host={folder}&port={port}",
        "postgresql://piserve@:{port}/postgres?host={folder}&sslmode=require",
        "postgresql://guest:{password}@:{port}/postgres?host={folder}",
        "postgresql://guest:{password}@localhost:{port}/postgres",
        "postgresql://piserve@{encoded}:{port}/postgres",
        "postgresql:///postgres?host=localhost&port={port}&user=piserve",
        "postgresql://?host={encoded}&port={port}&user=piserve&dbname=postgres",
        "postgresql://piserve@/postgres?host={folder}&port={port}&sslmode=verify-full&sslrootcert=/absent",
        "postgresql://piserve@/postgres?host=/absent&hostaddr=127.0.0.1&port={port}",
        "postgresql://piserve@%2Fabsent:{port}/postgres?host=127.0.0.1",
        "postgresql://piserve@[::1]:{port}/postgres",
        "postgresql://piserve@/postgres?host=::1&port={port}",
        "postgresql://piserve@/postgres?hostaddr=127.0.0.1&port={port}",
        "postgresql://guest@localhost:{port}/postgres?passfile={folder}/passwords",
        "postgresql://piserve@localhost:{port}/postgres?target_session_attrs=read-write&connect_timeout=10",
        "postgresql://piserve@localhost:{port}/postgres?options=-c%20synchronous_commit%3Doff",
    ],
)
def test_both_connect(database, form):
    assert attempt(database, form) == (None, True)


@pytest.mark.parametrize("form", ["postgresql://", "postgresql://piserve@", "postgresql:///postgres"])
def test_the_environment_fills_in_what_is_left_out(database, form):
    variables = {"PGHOST": "{folder}", "PGPORT": "{port}", "PGUSER": "piserve", "PGDATABASE": "postgres"}
    assert attempt(database, form, variables) == (None, True)


@pytest.mark.parametrize(
    ("form", "words", "libpq_connects"),
    [
        ("postgresql://piserve@localhost:{port},127.0.0.1:{port}/postgres", "several hosts", True),
        ("postgresql://piserve@localhost,127.0.0.1/postgres?port={port}", "several hosts", True),
        ("postgresql:///postgres?host=localhost,127.0.0.1&port={port}&user=piserve", "several hosts", True),
        ("postgresql://piserve@/postgres?host=/absent,{folder}&port={port}", "several hosts", True),
        ("postgresql://piserve@localhost:{port}/postgres?target_session_attrs=primray", "must be any", False),
        ("host=localhost port={port} user=guest password={password} dbname=postgres", "keyword=value", True),
        ("postgresql://piserve@/postgres?host=@piserve-test&port={port}", "abstract socket", False),
        ("postgresql://piserve@localhost:{port}/postgres?target_session_attrs=standby", "not standby", False),
        ("postgresql://piserve@localhost:{port}/postgres?service=other", "service", False),
    ],
)
def test_the_others_are_refused_by_name(database, form, words, libpq_connects):
    error, connects = attempt(database, form)
    assert words in error and connects == libpq_connects


@pytest.mark.parametrize(
    ("variables", "words"),
    [({"PGHOST": "::1,127.0.0.1"}, "several hosts"), ({"PGTARGETSESSIONATTRS": "standby"}, "not standby")],
)
def test_the_environment_is_held_to_the_same_rules(database, variables, words):
    assert words in attempt(database, "postgresql://piserve@:{port}/postgres", {"PGHOST": "::1"} | variables)[0]


SOCKET = "postgresql://guest@/postgres?host={folder}&port={port}"
TCP = "postgresql://guest@localhost:{port}/postgres"
ANYWHERE = "*:*:*:*:{password}"


@pytest.mark.parametrize(
    ("form", "variables", "lines", "connects"),
    [
        # A socket goes by its folder.
        (SOCKET, {}, "{folder}:{port}:postgres:guest:{password}", True),
        (SOCKET, {}, "localhost:*:*:*:{password}", False),
        (SOCKET, {"PGHOST": "other"}, "other:*:*:*:wrong\n{folder}:*:*:*:{password}", True),
        ("postgresql://guest@{encoded}:{port}/postgres", {}, "{folder}:*:*:*:{password}", True),
        ("postgresql://guest@:{port}/postgres", {"PGHOST": "{folder}"}, "{folder}:*:*:*:{password}", True),
        # An address counts only where no host is named.
        ("postgresql://guest@:{port}/postgres?hostaddr=127.0.0.1", {}, "127.0.0.1:*:*:*:{password}", True),
        ("postgresql://guest@:{port}/postgres?hostaddr=127.0.0.1", {}, "localhost:*:*:*:{password}", False),
        ("postgresql://guest@:{port}/postgres", {"PGHOSTADDR": "127.0.0.1"}, "127.0.0.1:*:*:*:{password}", True),
        (TCP + "?hostaddr=127.0.0.1", {}, "127.0.0.1:*:*:*:wrong\nlocalhost:*:*:*:{password}", True),
        ("postgresql://guest@[::1]:{port}/postgres", {}, r"\:\:1:*:*:*:{password}", True),
        ("postgresql://guest@[::1]:{port}/postgres", {}, "::1:*:*:*:{password}", True),
        # A database that is not named has the user's name.
        ("postgresql://guest@localhost:{port}", {}, "*:*:postgres:*:wrong\n*:*:guest:*:{password}", True),
        ("postgresql://guest@localhost:{port}/", {"PGDATABASE": ""}, "*:*:guest:*:{password}", True),
        ("postgresql://guest@localhost:{port}", {}, "*:*::*:{password}", False),
        ("postgresql://guest@localhost:{port}", {"PGDATABASE": "postgres"}, "*:*:guest:*:{password}", False),
        # An empty password is none, and any other wins over the file.
        ("postgresql://guest:@localhost:{port}/postgres", {}, ANYWHERE, True),
        ("postgresql://guest:@localhost:{port}/postgres", {"PGPASSWORD": "{password}"}, "", True),
        (TCP + "?password=", {}, ANYWHERE, True),
        (TCP + "?password=", {"PGPASSWORD": "wrong"}, ANYWHERE, True),
        ("postgresql://guest:wrong@localhost:{port}/postgres?password=", {}, ANYWHERE, True),
        (TCP, {"PGPASSWORD": ""}, ANYWHERE, True),
        (TCP, {"PGPASSWORD": "wrong"}, ANYWHERE, False),
        (TCP + "?password=wrong", {}, ANYWHERE, False),
        # A file that is named replaces the one at home.
        (TCP, {"PGPASSFILE": "{folder}/absent"}, ANYWHERE, False),
        (TCP, {"PGPASSFILE": "{folder}/passwords"}, "*:*:*:*:wrong", True),
        (TCP + "?passfile={folder}/absent", {"PGPASSFILE": "{folder}/passwords"}, ANYWHERE, False),
        (TCP + "?passfile=", {"PGPASSFILE": "{folder}/absent"}, ANYWHERE, True),
        (TCP, {"PGPASSFILE": ""}, ANYWHERE, True),
        # The first line that fits counts, however odd the others are.
        (TCP, {}, "# caf\xe9\n\n*:*\n*:1:*:*:wrong\n*:*:*:gues:wrong\n*:*:*:\\*:wrong\n" + ANYWHERE + "\r\n", True),
        (TCP, {}, "*:*:*:*:\n" + ANYWHERE, False),
        (TCP, {}, ANYWHERE + ":a remark", True),
        (TCP, {}, ANYWHERE + " ", False),
        ("postgresql://a%3Ab@localhost:{port}/postgres", {}, r"*:*:*:a\:b:\secret\:\\ " + "\\", True),
    ],
)
def test_the_password_file_is_read_as_libpq_reads_it(database, tmp_path, form, variables, lines, connects):
    (tmp_path / ".pgpass").write_bytes(lines.format(**places_of(database)).encode("latin-1"))
    (tmp_path / ".pgpass").chmod(0o600)
    error, libpq_connects = attempt(database, form, {"HOME": str(tmp_path)} | variables)
    assert (error is None, libpq_connects) == (connects, connects), error
    assert connects or "password" in error


def test_a_password_file_that_others_can_read_is_ignored(database, tmp_path):
    (tmp_path / ".pgpass").write_text(f"*:*:*:*:{PASSWORD}\n")
    (tmp_path / ".pgpass").chmod(0o640)
    error, libpq_connects = attempt(database, TCP, {"HOME": str(tmp_path)})
    assert "password" in error and not libpq_connects


def test_a_server_works_through_a_socket_under_the_name_that_it_was_given(database, tmp_path):
    url = f"postgresql://piserve@/postgres?host={database.folder}&port={database.port}&application_name=mine"
    with Server(tmp_path, "--database-url", url) as server:
        assert server.json("/pi?start=762&digits=6")["value"] == "999999"
        ours = "SELECT DISTINCT client_addr IS NULL FROM pg_stat_activity WHERE application_name = 'mine'"
        assert psql(f"{database.url}/postgres", "-c", ours) == "t"
