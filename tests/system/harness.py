"""Starts the release binary and talks to it, for the system tests and the benchmark."""

import contextlib
import http.client
import json
import socket
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self, TypeVar

import requests

ROOT = Path(__file__).resolve().parents[2]
BINARY = ROOT / "target/release/piserve"
REFERENCE = json.loads((ROOT / "tests/fixtures/digits.json").read_text())
TOKEN = "a-token-for-tests"

T = TypeVar("T")


def eventually(what: str, attempt: Callable[[], T | None], seconds: float = 120, pause: float = 0.02) -> T:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if result := attempt():
                return result
        except requests.ConnectionError:
            pass
        time.sleep(pause)
    raise TimeoutError(f"gave up waiting for {what}")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def output_of(*command: str | Path, **options: Any) -> str:
    done = subprocess.run(command, capture_output=True, text=True, **options)
    if done.returncode != 0:
        raise RuntimeError(f"{command} ended with {done.returncode}:\n{done.stdout[-6000:]}{done.stderr[-6000:]}")
    return str(done.stdout)


def readme_command(start: str) -> str:
    """The README's own line, without its comment."""
    lines = (ROOT / "README.md").read_text().splitlines()
    return next(line for line in lines if line.startswith(start)).split("#")[0].strip()


def gp(script: str) -> str:
    return output_of("gp", "-q", "-f", "-s", "256M", input=script)


def gp_digits(count: int) -> str:
    """The 3 and `count` more digits, from PARI/GP's own π."""
    return gp(f"default(realprecision, {count + 50}); print(floor(Pi * 10^{count}))").strip()


class Client:
    def __init__(self, port: int) -> None:
        self.port = port
        self.url = f"http://127.0.0.1:{port}"

    def get(self, path: str) -> requests.Response:
        return requests.get(self.url + path, timeout=300)

    def fetch(self, path: str, encoding: str = "identity") -> bytes:
        """The body as it was sent, with less work in Python than `get` does."""
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            connection.request("GET", path, headers={"Accept-Encoding": encoding})
            reply = connection.getresponse()
            if reply.status != 200:
                raise RuntimeError(f"{path} gave {reply.status}")
            return reply.read()

    def json(self, path: str) -> Any:
        reply = self.get(path)
        if reply.status_code != 200:
            raise RuntimeError(f"{path}: {reply.text}")
        return reply.json()

    def admin(self, method: str, path: str, **body: int | str) -> Any:
        headers = {"Authorization": f"Bearer {TOKEN}"}
        reply = requests.request(method, self.url + path, json=body or None, headers=headers, timeout=60)
        reply.raise_for_status()
        return reply.json()

    def job_where(self, number: int, seconds: float = 120, **wanted: object) -> Any:
        def look() -> Any:
            job = self.get(f"/jobs/{number}").json()
            return job if wanted.items() <= job.items() else None

        return eventually(f"job {number} to have {wanted}", look, seconds)

    def metric(self, series: str) -> float:
        samples = dict(line.rsplit(" ", 1) for line in self.get("/metrics").text.splitlines())
        return float(samples[f"piserve_{series}"])

    def ready(self) -> Self:
        eventually("readiness", lambda: self.get("/readyz").ok)
        return self


class Server(Client):
    def __init__(self, folder: Path, *flags: str, binary: Path = BINARY, env: dict[str, str] | None = None) -> None:
        super().__init__(free_port())
        self.log = folder / f"{self.port}.log"
        command = [str(binary), "serve", "--listen", str(self.port), "--admin-token", TOKEN, *flags]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, cwd=folder, stderr=log, env=env)

    def memory(self, field: str) -> int:
        """Bytes from /proc: VmRSS is now, and VmHWM the peak."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(status.split(f"{field}:")[1].split()[0])

    def __enter__(self) -> Self:
        try:
            return self.ready()
        except TimeoutError:
            self.kill()
            raise

    def __exit__(self, *_: object) -> None:
        self.kill()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


class Nginx(Client):
    def __init__(self, folder: Path, port: int, text: str) -> None:
        super().__init__(port)
        file, self.log = folder / f"{self.port}.conf", folder / f"{self.port}.log"
        file.write_text(text)
        with self.log.open("w") as log:
            self.process = subprocess.Popen(["nginx", "-e", "stderr", "-g", "daemon off;", "-c", file], stderr=log)

    def __enter__(self) -> Self:
        try:
            return self.ready()
        except TimeoutError:
            self.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        # A killed master would leave its workers behind.
        self.process.terminate()
        self.process.wait()


def shipped_nginx(folder: Path, *replicas: Client, haste: int = 1) -> Nginx:
    """deploy/nginx.conf before three replicas, at local addresses. `haste` divides its wait for a reader."""
    port, names = free_port(), ["serve", "compute-1", "compute-2"]
    places = {f"server {n}:3141": f"server 127.0.0.1:{r.port}" for n, r in zip(names, replicas, strict=True)}
    places |= {"listen 8080": f"listen 127.0.0.1:{port}", "/tmp/nginx.pid": f"{folder}/{port}.pid"}
    places |= {"send_timeout 2m": f"send_timeout {120_000 // haste}ms"}
    text = (ROOT / "deploy/nginx.conf").read_text()
    for shipped, local in places.items():
        if text.count(shipped) != 1:
            raise RuntimeError(f"deploy/nginx.conf should say {shipped!r} once")
        text = text.replace(shipped, local)
    return Nginx(folder, port, text)
