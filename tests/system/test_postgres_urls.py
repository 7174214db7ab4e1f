"""The forms of URL in libpq's manual, beside what libpq makes of each."""

import os
import subprocess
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
        rules = ["local all guest scram-sha-256", "host all guest all scram-sha-256"]
        rules += ["local all all trust", "host all all all trust"]
        (server.folder / "data/pg_hba.conf").write_text("\n".join(rules) + "\n")
        (server.folder / "passwords").write_text(f"*:*:*:guest:{PASSWORD}\n")
        (server.folder / "passwords").chmod(0o600)
        server.restart(listen_addresses="127.0.0.1,::1", unix_socket_directories=server.folder)
        yield server


def attempt(database, form, variables=None):
    """Returns piserve's error, or None, and whether libpq connects."""
    places = {"folder": database.folder, "encoded": quote(str(database.folder), safe=""), "port": database.port}
    url = form.format(password=PASSWORD, **places)
    variables = {"PATH": os.environ["PATH"]} | {name: it.format(**places) for name, it in (variables or {}).items()}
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


def test_a_server_works_through_a_socket_under_the_name_that_it_was_given(database, tmp_path):
    url = f"postgresql://piserve@/postgres?host={database.folder}&port={database.port}&application_name=mine"
    with Server(tmp_path, "--database-url", url) as server:
        assert server.json("/pi?start=762&digits=6")["value"] == "999999"
        ours = "SELECT DISTINCT client_addr IS NULL FROM pg_stat_activity WHERE application_name = 'mine'"
        assert psql(f"{database.url}/postgres", "-c", ours) == "t"
