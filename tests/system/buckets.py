"""Real servers for archives by URL, on loopback: rclone for S3, and nginx for the web."""

import contextlib
import os
import socket
import subprocess
from collections.abc import Iterator
from pathlib import Path

from tests.system.harness import ROOT, eventually, free_port

KEYS = {"AWS_ACCESS_KEY_ID": "a-key-for-tests", "AWS_SECRET_ACCESS_KEY": "a-secret-for-tests"}


def environment(endpoint: str, **more: str) -> dict[str, str]:
    """Variables that point every cloud client at `endpoint`, and hold none of the developer's credentials."""
    urls = dict.fromkeys(["AWS_ENDPOINT_URL", "AWS_METADATA_ENDPOINT", "GOOGLE_BASE_URL"], endpoint)
    hosts = dict.fromkeys(["GCE_METADATA_HOST", "GCE_METADATA_IP"], endpoint.split("//")[1])
    return {"PATH": os.environ["PATH"]} | urls | hosts | more


@contextlib.contextmanager
def listening(port: int, *command: str | Path) -> Iterator[None]:
    def is_open() -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(command, env={"PATH": os.environ["PATH"]}) as process:
        try:
            eventually(str(command[0]), is_open, 30)
            yield
        finally:
            process.terminate()


@contextlib.contextmanager
def s3_server(folder: Path, *, needs_keys: bool) -> Iterator[str]:
    """Serves each folder in `folder` as a bucket, and gives the endpoint."""
    port = free_port()
    keys = ["--auth-key", ",".join(KEYS.values())] if needs_keys else []
    # An ETag would need the hash of 42 GB of zeros.
    flags = ["--config=", "--addr", f"127.0.0.1:{port}", "--etag-hash=", "--dir-cache-time=1s", "--quiet", *keys]
    with listening(port, ROOT / "target/s3/bin/rclone", "serve", "s3", *flags, folder):
        yield f"http://127.0.0.1:{port}"


@contextlib.contextmanager
def web_server(folder: Path, server: str = "", listen: str = "", http: str = "", main: str = "") -> Iterator[int]:
    """Serves `folder` with nginx, and gives the port. The other arguments add to those parts of its settings."""
    port = free_port()
    settings = folder / f"{port}.conf"
    settings.write_text(
        f"{main} daemon off; user root; worker_processes auto; pid {folder}/{port}.pid; events {{}}"
        f"http {{ access_log off; open_file_cache max=20; keepalive_requests 1000000; sendfile on; {http}"
        f"server {{ listen 127.0.0.1:{port} {listen}; root {folder}; {server} }} }}"
    )
    with listening(port, "nginx", "-e", "stderr", "-c", settings):
        yield port
