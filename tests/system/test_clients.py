"""Everyday HTTP clients, directly and through deploy/nginx.conf. Expected digits are PARI/GP's."""

import json
import socket
import subprocess
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests.system.harness import Server, eventually, gp_digits, output_of, shipped_nginx

TEXT = "/pi?digits=1M&format=text"
FETCH = """
const [url, file] = process.argv.slice(1);
fetch(url, {method: "POST", body: require("fs").readFileSync(file)})
    .then(async reply => console.log(await reply.text() + reply.status));
"""


@pytest.fixture(scope="module")
def nginx(server, tmp_path_factory):
    with shipped_nginx(tmp_path_factory.mktemp("nginx"), server, server, server) as running:
        yield running


@pytest.fixture(params=["server", "nginx"])
def front(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="module")
def text():
    return f"3.{gp_digits(1_000_000)[1:]}\n".encode()


@pytest.fixture(scope="module")
def spoiled(tmp_path_factory):
    file = tmp_path_factory.mktemp("upload") / "spoiled.txt"
    file.write_bytes(b"3." + b"1" * 997 + b"x" + b"1" * 10_000_000)
    return file


def printed(*command):
    """The status and body, from a command that prints the body and then the status."""
    output = output_of(*command, timeout=60).strip()
    return int(output[-3:]), output[:-3]


def by_urllib(url, file, headers=None):
    with pytest.raises(urllib.error.HTTPError) as refusal:
        urllib.request.urlopen(urllib.request.Request(url, file.read_bytes(), headers or {}), timeout=60)
    return refusal.value.code, refusal.value.read()


def by_requests_in_chunks(url, file):
    reply = requests.post(url, iter([file.read_bytes()]), timeout=60)
    return reply.status_code, reply.text


def by_fetch(url, file):
    return printed("node", "-e", FETCH, url, file)


def by_curl(url, file):
    return printed("curl", "-sS", "-w", "%{http_code}", "--data-binary", f"@{file}", url)


def by_wget(url, file):
    command = ["wget", "-qS", "-O-", "--tries=1", "--content-on-error", f"--post-file={file}", url]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    return int(done.stderr.split()[1]), done.stdout


@pytest.mark.parametrize("post", [by_urllib, by_requests_in_chunks, by_fetch, by_curl, by_wget])
def test_a_refusal_reaches_a_client_that_is_still_sending(front, nginx, spoiled, post):
    for path, status, words in [
        ("/pi/check", 400, "'x'"),
        ("/pi/check?radics=10", 400, "unknown parameter"),
        ("/pi/chek", 404, "nothing at"),
        ("/pi", 405, "POST"),
        ("/jobs", 401, "token"),
    ]:
        got, body = post(front.url + path, spoiled)
        assert got == status
        # wget never shows the body of a 401.
        assert (post, status) == (by_wget, 401) or words in json.loads(body)["detail"]
    assert nginx.get("/pi").ok and "upstream" not in nginx.log.read_text()


def test_a_refusal_of_the_head_reaches_a_client_that_is_still_sending(front, spoiled):
    assert by_urllib(front.url + "/pi/check", spoiled, {f"X-{n}": "1" for n in range(200)})[0] == 431


def test_a_long_head_within_the_limit_is_taken(front):
    assert requests.get(front.url + "/pi", headers={"Cookie": "a" * 60_000}, timeout=60).ok


def test_a_body_past_the_limit_is_told_the_limit(front, tmp_path):
    with (file := tmp_path / "large").open("wb") as sparse:
        sparse.truncate(140_000_000)
    status, body = by_urllib(front.url + "/pi/check", file)
    assert (status, json.loads(body)["limit"]) == (413, 128 << 20)


@pytest.mark.parametrize("command", ["curl -sS -C - -o", "curl -sS --compressed -C - -o", "wget -q --tries=1 -c -O"])
def test_a_download_is_resumed(front, server, text, tmp_path, command):
    # A download that started again would overwrite these.
    file, kept = tmp_path / "pi.txt", b"?" * 300_001
    file.write_bytes(kept)
    # Given a 200, wget would fetch everything and skip what it has, so the status matters too.
    for status in [206, 416]:
        counter = f'http_requests_total{{route="/pi",status="{status}"}}'
        before = server.metric(counter) if counter in server.get("/metrics").text else 0
        output_of(*command.split(), file, front.url + TEXT)
        assert server.metric(counter) == before + 1
        assert file.read_bytes() == kept + text[len(kept) :]


def test_tags_ranges_and_gzip_fit_together(front, text):
    def get(**headers):
        return requests.get(front.url + TEXT, headers={k.replace("_", "-"): v for k, v in headers.items()}, timeout=60)

    packed, plain = get(), get(accept_encoding="br, identity;q=0")
    assert packed.headers["Content-Encoding"] == "gzip" and packed.content == plain.content == text
    assert get(range="bytes=-10", if_range=plain.headers["ETag"]).content == text[-10:]
    assert get(range="bytes=-10", if_range=packed.headers["ETag"]).content == text
    assert get(if_none_match=packed.headers["ETag"]).status_code == 304
    head = requests.head(front.url + TEXT, timeout=60).headers
    assert head["Content-Encoding"] == "gzip" and "Content-Length" not in head


@pytest.mark.parametrize("method", ["GET", "OPTIONS"])
def test_a_plain_request_id_is_kept_and_any_other_replaced(front, method):
    def id_for(offered):
        reply = requests.request(method, front.url + "/pi", headers={"X-Request-Id": offered}, timeout=60)
        return reply.headers["X-Request-Id"]

    assert id_for("trace-42") == "trace-42"
    assert id_for("a b").isalnum() and id_for(None).isalnum()


def test_nginx_passes_over_dead_replicas_and_says_when_none_is_left(tmp_path):
    with (
        Server(tmp_path) as first,
        Server(tmp_path) as second,
        shipped_nginx(tmp_path, first, first, second) as nginx,
    ):
        first.kill()
        assert all(requests.post(nginx.url + "/pi/check", "3.14", timeout=60).json()["match"] for _ in range(9))
        second.kill()
        refusal = nginx.get("/openapi.yaml")
        assert refusal.status_code == refusal.json()["status"] == 502 and refusal.headers["X-Request-Id"]
        assert refusal.headers["Content-Type"] == "application/problem+json"
        assert "disabled" not in nginx.log.read_text()


@pytest.fixture(scope="module")
def hasty(tmp_path_factory):
    """A server and its nginx, where time runs 40 times as fast: 400 kB/s here is 10 kB/s by default."""
    folder = tmp_path_factory.mktemp("hasty")
    with (
        Server(folder, "--client-timeout", "250ms") as server,
        shipped_nginx(folder, server, server, server, haste=40) as nginx,
    ):
        server.json("/pi?radix=16&start=2M")
        yield server, nginx


def test_a_steady_slow_reader_gets_everything(hasty):
    path = "/pi?radix=2&digits=8M&format=text"

    def download(front):
        return output_of("wget", "-nv", "-O-", "--tries=1", "--limit-rate=400k", front.url + path, timeout=300)

    with ThreadPoolExecutor() as pool:
        assert [len(text) for text in pool.map(download, hasty)] == [8_000_004] * 2


@pytest.mark.parametrize("way", [0, 1], ids=["server", "nginx"])
def test_a_reader_that_has_stopped_is_dropped(hasty, way):
    def connections():
        return output_of(
            "ss", "-Htn", "state", "established", f"( sport = :{hasty[0].port} or sport = :{hasty[way].port} )"
        )

    with socket.create_connection(("127.0.0.1", hasty[way].port), timeout=60) as reader:
        reader.sendall(b"GET /pi?radix=2&digits=8M HTTP/1.1\r\nHost: test\r\n\r\n")
        assert reader.recv(12) == b"HTTP/1.1 200"
        eventually("the server to hang up", lambda: not connections(), 60, 0.2)
        assert len(reader.makefile("rb").read()) < 8_000_000
