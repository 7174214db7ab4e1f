"""Every operation succeeds with the values that its form in /docs starts with."""

import json

import pytest
import requests
import yaml

from tests.system.harness import ROOT, TOKEN, eventually

DOCUMENT = yaml.safe_load((ROOT / "openapi.yaml").read_text())
OPERATIONS = [(method, path, it) for path, item in DOCUMENT["paths"].items() for method, it in item.items()]


def first_value(described):
    schema = described.get("schema", {})
    schema = DOCUMENT["components"]["schemas"].get(schema.get("$ref", "").split("/")[-1], schema)
    return described.get("example", schema.get("example", schema.get("default")))


@pytest.mark.parametrize(("method", "path", "operation"), OPERATIONS, ids=[it[2]["operationId"] for it in OPERATIONS])
def test_the_documents_own_values_succeed_for_any_named_series(server, method, path, operation):
    values = {it["name"]: first_value(it) for it in operation.get("parameters", [])}
    query = {name: str(value) for name, value in values.items() if name != "id" and value is not None}
    body = next(map(first_value, operation.get("requestBody", {}).get("content", {}).values()), None)
    body = json.dumps(body) if isinstance(body, dict) else body
    for name in [values.get("id"), *(["ramanujan", "59"] if path.startswith("/series/{id}") else [])]:
        url, headers = server.url + path.format(id=name), {"Authorization": f"Bearer {TOKEN}"}
        reply = requests.request(method, url, params=query, data=body, headers=headers, timeout=60)
        assert reply.ok, reply.text


def test_executing_each_form_in_the_browser_succeeds(page):
    page.open("/docs")
    page.shows(".opblock-summary-path", "/convergence")

    def press(selector):
        eventually(selector, lambda: page.texts(selector), 30)
        page.browser.execute_script("arguments[0].click()", page.find(selector))

    press(".auth-wrapper .authorize")
    page.find(".modal-ux input").send_keys(TOKEN)
    press(".modal-ux .authorize")
    press(".modal-ux .close-modal")
    for _, _, operation in OPERATIONS:
        block = f"#operations-{operation['tags'][0]}-{operation['operationId']}"
        press(f"{block} .opblock-summary-control")
        press(f"{block} .execute")
        page.shows(f"{block} .live-responses-table tbody .response-col_status", "0")
        status = page.texts(f"{block} .live-responses-table tbody .response-col_status")[0]
        assert status in ("200", "202"), page.texts(f"{block} .live-responses-table")
