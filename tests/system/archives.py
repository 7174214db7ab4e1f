"""Writes archives, and mounts them with rclone from a server of its own."""

import contextlib
import http.server
import os
import struct
import subprocess
import threading
import time
import urllib.parse
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

from tests.system.harness import eventually


def write_set(folder: Path, digits: str, size: int, blocks: Iterable[int], total: int, name: str = "Pi - Dec") -> None:
    """Decimal .ycd files. `digits` starts with the 3, and what lies beyond it is a hole in the file."""
    folder.mkdir(parents=True, exist_ok=True)
    for block in blocks:
        count = min(size, total - block * size)
        header = (
            f"#Compressed Digit File\r\n\r\nFileVersion:\t1.1.0\r\n\r\nBase:\t10\r\n\r\nFirstDigits:\t3.{digits[1:51]}"
            f"\r\n\r\nTotalDigits:\t{total if count < size else 0}\r\n\r\nBlocksize:\t{size}\r\nBlockID:\t{block}"
            "\r\n\r\nEndHeader\r\n\r\n\0"
        ).encode()
        path = folder / f"{name} - {block}.ycd"
        with path.open("wb") as file:
            file.write(header)
            file.truncate(len(header) + 8 * -(-count // 19))
        put_digits(path, digits[1 + block * size : 1 + block * size + count])


def put_digits(path: Path, digits: str) -> None:
    """Writes the first words of a decimal .ycd file."""
    words = [int(digits[start : start + 19].ljust(19, "7")) for start in range(0, len(digits), 19)]
    with path.open("r+b") as file:
        file.seek(file.read(4096).index(0) + 1)
        file.write(struct.pack(f"<{len(words)}Q", *words))


def fill_ends(path: Path) -> None:
    """Writes sevens at both ends of a sparse file, whose zeros would be refused as a hole."""
    put_digits(path, "7" * 40_000)
    with path.open("r+b") as file:
        file.seek(-16_000, os.SEEK_END)
        file.write(struct.pack("<Q", int("7" * 19)) * 2000)


class Bucket(http.server.ThreadingHTTPServer):
    """Serves a folder on loopback. Reads take `delay` seconds, and wait while `running` is clear or their
    file is `held`."""

    request_queue_size = 256

    def __init__(self, folder: Path, delay: float = 0) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.folder, self.delay, self.running = folder, delay, threading.Event()
        self.held: Path | None = None
        self.files_read: set[Path] = set()
        self.running.set()
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self.running.set()
        self.shutdown()
        self.server_close()


class Handler(http.server.BaseHTTPRequestHandler):
    server: Bucket

    def do_HEAD(self) -> None:
        self.describe(200, self.target().stat().st_size)

    def do_GET(self) -> None:
        self.server.running.wait()
        if self.target().is_dir():
            links = "".join(f'<a href="{urllib.parse.quote(file.name)}">.</a>' for file in self.target().iterdir())
            self.describe(200, len(links), ("Content-Type", "text/html"))
            self.wfile.write(links.encode())
            return
        while self.target() == self.server.held:
            time.sleep(0.02)
        time.sleep(self.server.delay)
        self.server.files_read.add(self.target())
        size = self.target().stat().st_size
        first, _, last = self.headers.get("Range", "bytes=0-").removeprefix("bytes=").partition("-")
        start, end = int(first), min(int(last or size) + 1, size)
        with contextlib.suppress(ConnectionError), self.target().open("rb") as file:
            self.describe(206, end - start, ("Content-Range", f"bytes {start}-{end - 1}/{size}"))
            self.connection.sendfile(file, start, end - start)

    def target(self) -> Path:
        return self.server.folder / urllib.parse.unquote(self.path).lstrip("/")

    def describe(self, status: int, length: int, *headers: tuple[str, str]) -> None:
        self.send_response(status)
        for name, value in [("Content-Length", str(length)), *headers]:
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_: Any, **__: Any) -> None:
        pass


class Mount:
    """rclone, with the flags that docs/archives.md recommends."""

    FLAGS = ("--read-only", "--buffer-size", "0", "--vfs-read-chunk-size", "128k", "--dir-cache-time", "24h")

    def __init__(self, bucket: Bucket, path: Path) -> None:
        self.path = path
        path.mkdir(exist_ok=True)
        url = f"http://127.0.0.1:{bucket.server_port}/"
        self.process = subprocess.Popen(
            ["rclone", "mount", "--config=", "--http-url", url, *self.FLAGS, ":http:", path]
        )

    def __enter__(self) -> Self:
        eventually("the mount", self.path.is_mount, 30)
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
        subprocess.run(["fusermount3", "-uz", self.path], check=False, capture_output=True)
