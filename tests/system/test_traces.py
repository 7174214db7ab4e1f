"""The export of traces, decoded with OpenTelemetry's own protobuf package."""

import gzip
import json
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import requests
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest
from opentelemetry.proto.trace.v1.trace_pb2 import Span, Status

from tests.system.harness import TOKEN, Server, eventually

TRACE, PARENT = "0123456789abcdef" * 2, "fedcba9876543210"
CALLER = {"traceparent": f"00-{TRACE}-{PARENT}-01", "tracestate": "vendor=1"}
PHASES = ["verifying", "constants", "sum", "quotient", "witness", "conversion", "storing"]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.is_answering.wait()
        body = gzip.decompress(body) if self.headers["Content-Encoding"] == "gzip" else body
        self.server.calls.append((self.path, self.headers, body))
        self.send_response(200)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_):
        pass


class Collector(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.calls, self.is_answering = [], threading.Event()
        self.is_answering.set()

    def handle_error(self, *_):
        """A server that has given up on a stalled call closes its connection."""

    def environment(self, **variables):
        usual = {"EXPORTER_OTLP_ENDPOINT": f"http://127.0.0.1:{self.server_port}", "BSP_SCHEDULE_DELAY": "50"}
        return os.environ | {f"OTEL_{name}": value for name, value in (usual | variables).items()}

    def batches(self):
        return [it for _, _, body in self.calls for it in ExportTraceServiceRequest.FromString(body).resource_spans]

    def spans(self):
        return [span for batch in self.batches() for scope in batch.scope_spans for span in scope.spans]

    def span(self, name):
        return eventually(name, lambda: [span for span in self.spans() if span.name == name], 30)[0]


@pytest.fixture
def collector():
    with Collector() as running:
        threading.Thread(target=running.serve_forever, args=[0.02]).start()
        yield running
        running.is_answering.set()
        running.shutdown()


def attributes(holder):
    return {it.key: getattr(it.value, it.value.WhichOneof("value")) for it in holder.attributes}


def drain(server):
    server.process.terminate()
    assert server.process.wait(9) == 0
    return server.log.read_text()


def test_a_request_continues_its_trace_and_its_log_line_names_it(collector, tmp_path):
    environment = collector.environment(EXPORTER_OTLP_HEADERS="x-key=hidden", EXPORTER_OTLP_COMPRESSION="gzip")
    with Server(tmp_path, "--log-format", "json", env=environment) as server:
        reply = requests.get(f"{server.url}/series/163/terms?precision=31415", headers=CALLER, timeout=60)
        requests.request("BREW", f"{server.url}/pot", headers={"traceparent": "nonsense"}, timeout=60)
        server.admin("POST", "/jobs", digits=1)
        version = server.json("/status")["version"]
        log = drain(server)

    span = collector.span("GET /series/{id}/terms")
    assert (span.trace_id.hex(), span.parent_span_id.hex(), span.trace_state) == (TRACE, PARENT, "vendor=1")
    assert (span.kind, span.status.code) == (Span.SPAN_KIND_SERVER, Status.STATUS_CODE_UNSET)
    assert attributes(span) == {
        "http.request.method": "GET",
        "http.route": "/series/{id}/terms",
        "http.response.status_code": 200,
        "url.path": "/series/163/terms",
        "url.scheme": "http",
        "network.protocol.version": "1.1",
        "client.address": "127.0.0.1",
        "piserve.request.id": reply.headers["X-Request-Id"],
    }
    odd = collector.span("HTTP")
    assert (attributes(odd)["http.request.method"], odd.parent_span_id) == ("_OTHER", b"")
    lines = {line["path"]: line for line in map(json.loads, log.splitlines()) if "path" in line}
    assert (lines["/series/163/terms"]["trace_id"], lines["/pot"]["trace_id"]) == (TRACE, odd.trace_id.hex())
    assert "span" not in log and "hidden" not in log

    path, headers, _ = collector.calls[0]
    assert (path, headers["Content-Type"], headers["x-key"]) == ("/v1/traces", "application/x-protobuf", "hidden")
    resource = attributes(collector.batches()[0].resource)
    assert (resource["service.name"], resource["service.version"]) == ("piserve", version)
    exported = b"".join(body for _, _, body in collector.calls)
    assert [text for text in ["precision", TOKEN, "/readyz"] if text.encode() in exported] == []


def test_a_job_has_its_phases_and_links_to_its_request_on_another_replica(collector, tmp_path):
    def replica(role):
        return Server(tmp_path, "--role", role, "--warm-digits", "0", env=collector.environment(SERVICE_NAME=role))

    with replica("compute"), replica("serve") as front:
        requests.get(f"{front.url}/pi?digits=100k", headers=CALLER, timeout=60).raise_for_status()
        request, job = collector.span("GET /pi"), collector.span("job")
        started = front.admin("POST", "/jobs", digits="200k")
        later = eventually("the job", lambda: [it for it in collector.spans() if it.name == "job"][1:])[0]

    assert [(link.trace_id.hex(), link.span_id) for link in job.links] == [(TRACE, request.span_id)]
    assert [link.span_id for link in later.links] == [collector.span("POST /jobs").span_id]
    assert started["phase"] is None
    wanted = {"piserve.job.id": 1, "piserve.job.radix": 10, "piserve.job.digits": 131072, "piserve.job.state": "done"}
    assert (attributes(job), job.status.code, job.parent_span_id) == (wanted, Status.STATUS_CODE_UNSET, b"")
    phases = [span for span in collector.spans() if span.parent_span_id == job.span_id]
    assert [phase.name for phase in phases] == PHASES
    times = [time for phase in phases for time in (phase.start_time_unix_nano, phase.end_time_unix_nano)]
    assert [job.start_time_unix_nano, *times, job.end_time_unix_nano] == sorted(
        [job.start_time_unix_nano, *times, job.end_time_unix_nano]
    )
    assert {attributes(batch.resource)["service.name"] for batch in collector.batches()} == {"compute", "serve"}


def test_a_drain_flushes_even_an_interrupted_job_and_a_503_is_an_error(collector, tmp_path):
    environment = collector.environment(BSP_SCHEDULE_DELAY="3600000") | {"RUST_LOG": "off"}
    with Server(tmp_path, "--warm-digits", "0", "--wait", "0s", env=environment) as server:
        assert server.get("/pi?start=9M").status_code == 503
        server.job_where(1, state="running")
        assert collector.calls == []
        drain(server)
    request = collector.span("GET /pi")
    assert (request.status.code, attributes(request)["error.type"]) == (Status.STATUS_CODE_ERROR, "503")
    assert attributes(collector.span("job"))["piserve.job.state"] == "queued"


def test_a_stalled_collector_delays_nothing_and_is_logged_once(collector, tmp_path):
    collector.is_answering.clear()
    environment = collector.environment(EXPORTER_OTLP_TIMEOUT="200", BSP_MAX_QUEUE_SIZE="16")
    with Server(tmp_path, env=environment) as server:
        eventually("the warning", lambda: server.fetch("/pi") and "in time" in server.log.read_text(), 30)
        time.sleep(0.5)
        collector.is_answering.set()
        eventually("recovery", lambda: server.fetch("/pi") and "spans again" in server.log.read_text(), 30)
        assert server.log.read_text().count("not taking spans") == 1

    # With this timeout, a request or an exit that waited for the collector would never end.
    collector.is_answering.clear()
    environment["OTEL_EXPORTER_OTLP_TIMEOUT"] = "3600000"
    with Server(tmp_path, env=environment) as server:
        assert all(server.fetch("/pi") for _ in range(500))
        assert "the last spans" in drain(server)


@pytest.mark.parametrize(
    ("variables", "warning"),
    [
        ({"EXPORTER_OTLP_ENDPOINT": ""}, None),
        ({"SDK_DISABLED": "true"}, None),
        ({"TRACES_EXPORTER": "none"}, None),
        ({"TRACES_SAMPLER": "always_off"}, None),
        ({"EXPORTER_OTLP_PROTOCOL": "grpc"}, "only http/protobuf is supported"),
        ({"EXPORTER_OTLP_TRACES_ENDPOINT": "127.0.0.1:4318"}, "starts with http://"),
    ],
)
def test_without_an_export_the_server_runs_and_still_logs_the_callers_trace(collector, tmp_path, variables, warning):
    with Server(tmp_path, env=collector.environment(**variables)) as server:
        requests.get(f"{server.url}/pi", headers=CALLER, timeout=60).raise_for_status()
        log = drain(server)
    assert collector.calls == [] and f"trace_id={TRACE}" in log
    assert warning in log if warning else "WARN" not in log
