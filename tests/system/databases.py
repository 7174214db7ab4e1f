"""Throwaway PostgreSQL servers and PgBouncers on loopback, for tests that must configure their own."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.system.harness import BINARY, eventually, free_port, output_of

# Neither program runs as root.
OWNER = {"user": "postgres", "group": "postgres", "extra_groups": []} if os.geteuid() == 0 else {}


def verified(url):
    """All that `piserve verify` says about a sound store."""
    return output_of("sh", "-c", '"$0" verify --database-url "$1" 2>&1', BINARY, url)


def psql(url, *arguments):
    return output_of("psql", "--no-psqlrc", "-At", "-v", "ON_ERROR_STOP=1", url, *arguments).strip()


@contextmanager
def owned_folder():
    with tempfile.TemporaryDirectory() as name:
        if OWNER:
            shutil.chown(name, OWNER["user"])
        yield Path(name)


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Cluster:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"postgres://piserve@localhost:{self.port}"

    def run(self, command):
        programs = max(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: float(path.parent.name))
        variables = {"PATH": f"{programs}:{os.defpath}", "PGDATA": "data"}
        return output_of("sh", "-ec", command, cwd=self.folder, env=variables, **OWNER)

    def restart(self, **settings):
        usual = {"port": self.port, "listen_addresses": "127.0.0.1", "unix_socket_directories": "", "fsync": "off"}
        settings = usual | settings
        options = " ".join(f"-c {name}={value}" for name, value in settings.items())
        self.stop()
        self.run(f"pg_ctl -s -w -l log -o '{options}' start")

    def stop(self):
        if (self.folder / "data/postmaster.pid").exists():
            self.run("pg_ctl -s -m fast stop")


@contextmanager
def cluster(standby_of=None):
    with owned_folder() as folder:
        server = Cluster(folder)
        if standby_of:
            server.run(f"pg_basebackup -d {standby_of.url} -D data --write-recovery-conf --checkpoint fast --no-sync")
        else:
            server.run("initdb --username piserve --auth trust --encoding UTF8 --no-sync")
        try:
            server.restart()
            yield server
        finally:
            server.stop()


@contextmanager
def pgbouncer(server_port, **settings):
    """Yields the URL of a PgBouncer that has its defaults, apart from `settings` and its addresses."""
    with owned_folder() as folder:
        port = free_port()
        settings |= {"listen_addr": "127.0.0.1", "listen_port": port, "unix_socket_dir": ""}
        settings |= {"auth_type": "trust", "auth_file": "users"}
        lines = ["[databases]", f"* = host=127.0.0.1 port={server_port}", "[pgbouncer]"]
        lines += [f"{name} = {value}" for name, value in settings.items()]
        (folder / "pgbouncer.ini").write_text("\n".join(lines) + "\n")
        (folder / "users").write_text('"piserve" ""\n')
        with subprocess.Popen(["/usr/sbin/pgbouncer", "--quiet", "pgbouncer.ini"], cwd=folder, **OWNER) as process:
            try:
                eventually("PgBouncer to listen", lambda: listens(port), 20)
                yield f"postgres://piserve@localhost:{port}"
            finally:
                process.kill()
