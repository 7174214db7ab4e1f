"""A client that openapi-python-client generates from /openapi.json, on every route."""

import importlib
import io
import json

import pytest
import yaml

from tests.system.generated_client import generate
from tests.system.harness import ROOT, TOKEN, gp_digits

DOCUMENT = yaml.safe_load((ROOT / "openapi.yaml").read_text())
TAGS = {it["operationId"]: it["tags"][0].lower() for item in DOCUMENT["paths"].values() for it in item.values()}


@pytest.fixture(scope="module")
def call(server, tmp_path_factory):
    generate(f"{server.url}/openapi.json", tmp_path_factory.mktemp("client") / "piserve_client")
    client = importlib.import_module("piserve_client").AuthenticatedClient(server.url, TOKEN, timeout=60)

    def call(operation, *path, **query):
        module = importlib.import_module(f"piserve_client.api.{TAGS[operation]}.{operation}")
        call.made.add(operation)
        # The generator can ask for YAML, but has no parser for it.
        if operation == "get_openapi":
            return client.get_httpx_client().request(**module._get_kwargs()).raise_for_status().text
        reply = module.sync_detailed(*path, client=client, **query)
        assert reply.status_code in (200, 202), reply.content
        return reply.parsed

    call.made = set()
    return call


def test_the_json_document_is_the_yaml_one(server):
    # PyYAML alone reads an example's timestamp as a date.
    as_json = json.dumps(DOCUMENT, default=lambda time: time.strftime("%Y-%m-%dT%H:%M:%SZ"))
    assert server.json("/openapi.json") == json.loads(as_json)


def test_every_route_answers_the_generated_client(call):
    assert call("get_digits", start=0, digits=50).value == gp_digits(49)
    assert call("get_digits_v1", start=0, number_of_digits=5).content == gp_digits(4)
    found = call("search_digits", q="999999", within=1000, count=True)
    assert (found.matches[0].position, found.count) == (762, 1)
    assert call("get_stats", digits=1000).longest_run.position == 762
    assert call("get_stats", digits=1000, length=2).last_to_appear.position == 605
    file = importlib.import_module("piserve_client.types").File(io.BytesIO(b"3.1417"))
    assert call("check_digits", body=file).first_difference.position == 4

    assert "campbell" in [series.id for series in call("list_series").series]
    assert call("list_records").records[0].r == 163
    assert call("get_series", "campbell", precision=8).z == "-1.3389913e-154"
    assert call("get_exact_form", "163").j_polynomial == [str(640320**3), "1"]
    assert [step.name for step in call("get_radicals", "427").steps[-3:]] == ["z", "a", "b"]
    assert call("identify_series", z="1/396^4", a="1103", b="26390").series[0].id == "ramanujan"
    assert call("get_terms", "campbell", count=2).terms[1].coefficient == "5/72"
    assert call("get_convergence", "campbell", terms=1).partial_sums[0].correct_digits == 152
    assert len(call("compare_convergence", series="campbell,163", terms=2).series) == 2
    assert call("run_series", "borwein", digits=30).value.replace(".", "") == gp_digits(30)

    assert (call("is_alive").status, call("is_ready").status) == ("ok", "ready")
    assert call("get_status").database == "sqlite"
    assert "piserve_http_requests_total" in call("get_metrics")
    assert "openapi: 3.1" in call("get_openapi")
    assert call("get_openapi_json")["info"]["title"] == "piserve"

    job = call("start_job", body=importlib.import_module("piserve_client.models").Order(digits=100_000_000))
    assert job.id in [listed.id for listed in call("list_jobs").jobs]
    assert call("cancel_job", job.id).state == call("get_job", job.id).state == "cancelled"
    assert '"state":"cancelled"' in call("follow_job", job.id)

    assert call.made == set(TAGS)
