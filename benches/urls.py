"""An archive behind a URL: random ranges against nginx as a proxy, and downloads with latency against without."""

import statistics
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benches.load import median_rates
from benches.measure import Row, seconds_of
from benches.ranges import DIGITS, NGINX, ON_DEMAND, OURS, script
from tests.system.archives import write_set
from tests.system.buckets import web_server
from tests.system.harness import BINARY, Server, output_of

ECHO = "load_module /usr/lib/nginx/modules/ngx_http_echo_module.so;"
SLOW = "location / { auth_request /pause; } location = /pause { echo_sleep 0.05; echo; }"
PROXY = 'location / { proxy_pass http://origin; proxy_http_version 1.1; proxy_set_header Connection ""; }'


def serving(folder: Path, url: str) -> Server:
    return Server(folder, "--no-index", "--warm-digits", "1", "--on-demand-digits", str(ON_DEMAND), "--archive", url)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        folder = Path(name)
        digits = output_of(BINARY, "digits", str(DIGITS + 1), "--start", "0", "--series", "chudnovsky").strip()
        (folder / "pi.txt").write_text(digits)
        write_set(folder, digits, DIGITS // 10, range(10), DIGITS)
        origin = stack.enter_context(web_server(folder))
        slow_origin = stack.enter_context(web_server(folder, SLOW, main=ECHO))
        upstream = f"upstream origin {{ server 127.0.0.1:{origin}; keepalive 64; keepalive_requests 1000000; }}"
        proxy = stack.enter_context(web_server(folder, PROXY, http=upstream))
        urls = [f"http://127.0.0.1:{port}/Pi - Dec - 0.ycd" for port in [origin, slow_origin]]
        near, far = (stack.enter_context(serving(folder, url)) for url in urls)
        if any(server.json("/pi?start=99999001&digits=1000")["value"] != digits[-1000:] for server in [near, far]):
            raise RuntimeError("the sources differ")

        theirs, ours = median_rates(
            [f"http://127.0.0.1:{proxy}", *script(folder / "nginx.lua", NGINX)],
            [near.url, *script(folder / "ours.lua", OURS)],
        )
        basis = f"{ours:,.0f} against {theirs:,.0f} a second"
        yield Row("Random ranges from a URL, against nginx as a proxy", ours / theirs, at_least=0.5, basis=basis)

        path = f"/pi?digits={DIGITS}&format=text"
        downloads = [["curl", "-sf", "-o", "/dev/null", server.url + path] for server in [near, far]]
        rounds = [[seconds_of(partial(output_of, *command)) for command in downloads] for _ in range(9)]
        fast, slow = (DIGITS / 1e6 / statistics.median(times) for times in zip(*rounds, strict=True))
        basis = f"{slow:,.0f} against {fast:,.0f} MB a second"
        yield Row("100M digits at 50 ms of latency, against none", slow / fast, at_least=0.5, basis=basis)
