"""Archives on real servers, in the layout of the bucket pi100t. Digits come from PARI/GP."""

import json
import subprocess
import uuid

import pytest
import yaml

from tests.system.archives import put_digits, write_set
from tests.system.buckets import KEYS, environment, s3_server, web_server
from tests.system.harness import BINARY, ROOT, Client, Server, eventually, free_port, gp_digits, output_of

NAME = "Pi - Dec - Chudnovsky"
SIZE = 10**11
SHALLOW = ["--warm-digits", "1", "--on-demand-digits", "65536"]
NEW_KEY = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
CERTIFICATES = f"""
openssl req -x509 {NEW_KEY} -days 1 -subj /CN=root -keyout root.key -out root.crt
openssl req -x509 {NEW_KEY} -days 1 -subj /CN=localhost -keyout server.key -out server.crt -CA root.crt \
    -CAkey root.key -addext basicConstraints=CA:FALSE -addext subjectAltName=DNS:localhost
"""


@pytest.fixture(scope="module")
def truth():
    return gp_digits(300_000)


@pytest.fixture(scope="module")
def root(tmp_path_factory, truth):
    """Holds the bucket. Its last file begins with π's first digits too, and the rest of the files are sparse."""
    folder = tmp_path_factory.mktemp("buckets")
    write_set(folder / "pi100t" / NAME, truth, SIZE, range(1000), 1000 * SIZE, NAME)
    put_digits(folder / "pi100t" / NAME / f"{NAME} - 999.ycd", truth[1:1000])
    output_of("sh", "-ec", CERTIFICATES, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def tls_port(root):
    settings = f"ssl_certificate {root}/server.crt; ssl_certificate_key {root}/server.key;"
    with web_server(root, settings, "ssl") as port:
        yield port


def assert_serves(client, truth):
    assert client.json("/pi?start=100000&digits=200000")["value"] == truth[100_000:300_000]
    assert client.json("/status")["archives"] == [{"radix": 10, "first": 1, "last": 10**14}]
    assert client.json(f"/v1/pi?start={999 * SIZE + 1}&numberOfDigits=50") == {"content": truth[1:51]}
    assert client.get(f"/pi?start={500 * SIZE}").json()["code"] == "archive_damaged"


def refusal(url, variables):
    command = [BINARY, "digits", "5", "--archive", url]
    done = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (2, "")
    return done.stderr


@pytest.mark.parametrize(("url", "keys"), [("s3://pi100t", KEYS), ("s3://pi100t/", {}), ("gs://pi100t", {})])
def test_a_bucket_is_served_and_printed(tmp_path, root, truth, url, keys):
    """Google's XML API is S3's as far as piserve reads it, so the same server stands in for it."""
    with s3_server(root, needs_keys=bool(keys)) as endpoint:
        variables = environment(endpoint, **keys)
        with Server(tmp_path, *SHALLOW, "--archive", url, env=variables) as server:
            assert_serves(server, truth)
            assert server.metric("archive_calls_total") <= 12
        assert output_of(BINARY, "digits", "300k", "--archive", url, env=variables) == f"3.{truth[1:]}\n"


def test_a_bucket_names_what_it_refuses(root):
    with s3_server(root, needs_keys=True) as endpoint:
        wrong = environment(endpoint, **KEYS | {"AWS_SECRET_ACCESS_KEY": "another-secret"})
        message = refusal("s3://pi100t", wrong)
        assert "403 Forbidden (SignatureDoesNotMatch)" in message and "another-secret" not in message
        assert "the server answered 40" in refusal("s3://pi100t", environment(endpoint))
        assert "404 Not Found (NoSuchBucket)" in refusal("s3://absent", environment(endpoint, **KEYS))
        assert "no .ycd file" in refusal("s3://pi100t/absent", environment(endpoint, **KEYS))


def test_a_web_server_is_read_over_tls_only_with_a_trusted_certificate(tmp_path, root, truth, tls_port):
    url = f"https://localhost:{tls_port}/pi100t/{NAME}/{NAME} - 0.ycd"
    trusting = {"SSL_CERT_FILE": str(root / "root.crt")}
    with Server(tmp_path, *SHALLOW, "--archive", url, env=trusting) as server:
        assert_serves(server, truth)
        assert server.metric("archive_calls_total") <= 30
    assert "certificate is not trusted" in refusal(url, {})
    assert "not valid for name" in refusal(url.replace("localhost", "127.0.0.1"), trusting)
    assert "404 Not Found" in refusal(url.replace("- 0", "- 1000"), trusting)


def test_a_server_that_ignores_range_is_refused_before_it_sends_the_file(root):
    log = root / "sent.log"
    with web_server(root, f"max_ranges 0; access_log {log} sent;", http="log_format sent $bytes_sent;") as port:
        assert "ignores Range" in refusal(f"http://127.0.0.1:{port}/pi100t/{NAME}/{NAME} - 0.ycd", {})
        # Only what the sockets buffer has left the server.
        assert int(eventually("the log", log.read_text)) < 50_000_000


def test_a_restricted_container_serves_a_bucket_with_no_mount(root, truth, image):
    client, name = Client(free_port()), f"piserve-test-{uuid.uuid4().hex[:8]}"
    with s3_server(root, needs_keys=False) as endpoint:
        variables = [f"--env={key}={value}" for key, value in environment(endpoint).items() if key != "PATH"]
        restrictions = ["--read-only", "--cap-drop=ALL", "--network=host"]
        serve = ["serve", "--listen", f"127.0.0.1:{client.port}", *SHALLOW, "--archive", "gs://pi100t"]
        output_of("docker", "run", "--detach", "--name", name, *restrictions, *variables, image, *serve)
        try:
            assert_serves(client.ready(), truth)
            assert json.loads(output_of("docker", "inspect", name))[0]["HostConfig"]["Binds"] is None
        finally:
            output_of("docker", "rm", "--force", "--volumes", name)


def test_the_compose_file_for_a_bucket_gives_each_replica_the_url():
    files = ["-f", ROOT / "deploy/compose.yaml", "-f", ROOT / "deploy/compose.bucket.yaml"]
    variables = environment("http://127.0.0.1:1", ARCHIVE_URL="s3://pi")
    services = yaml.safe_load(output_of("docker-compose", *files, "config", env=variables))["services"]
    for replica in ["serve", "compute-1", "compute-2"]:
        found = services[replica]["environment"]
        assert found["PISERVE_ARCHIVE"] == "s3://pi" and "PISERVE_DATABASE_URL_FILE" in found
