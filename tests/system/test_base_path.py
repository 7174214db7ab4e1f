"""The service under a path, behind nginx as the manual sets it up."""

import re

import pytest
import requests
from selenium.webdriver.common.keys import Keys

from tests.system.browser import Page, start_browser
from tests.system.generated_client import generate
from tests.system.harness import REFERENCE, ROOT, TOKEN, Nginx, Server, eventually, free_port, gp_digits

BASE = "/pi-api"


@pytest.fixture(scope="module")
def proxy(tmp_path_factory):
    """Nothing outside the path reaches the service."""
    folder, port = tmp_path_factory.mktemp("proxy"), free_port()
    location = re.search("```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.DOTALL)[1]
    with Server(folder, f"--base-path={BASE}", "--series=chudnovsky") as server:
        site = f"listen 127.0.0.1:{port}; location / {{ return 404; }} {location.replace('3141', str(server.port))}"
        nginx = Nginx(folder, port, f"pid {folder}/pid; events {{}} http {{ access_log off; server {{ {site} }} }}")
        nginx.origin, nginx.url = nginx.url, nginx.url + BASE
        with nginx:
            yield nginx


@pytest.fixture(scope="module")
def page(proxy):
    with start_browser() as browser:
        yield Page(browser, proxy.url)


def test_a_jobs_link_leads_to_it(proxy):
    accepted = requests.get(f"{proxy.url}/pi?digits=300k", headers={"Prefer": "respond-async"}, timeout=60)
    job = proxy.origin + accepted.headers["Location"]
    assert '"state":"done"' in requests.get(f"{job}/events", timeout=60).text
    assert requests.get(job, timeout=60).json()["id"] == accepted.json()["id"]


def test_the_page_loads_without_the_last_slash_and_follows_a_job(proxy, page):
    page.open("?view=search&q=999999")
    page.shows("#explorer mark", "9")
    page.open("/?view=digits&at=999991")
    last_ten = REFERENCE["ten_digits_ending_at"]["1000000"]
    eventually("the digits", lambda: last_ten in "".join(digits for _, digits in page.rows()))
    assert f"{proxy.url}/pi?" in page.find("#curl").text
    assert page.browser.get_log("browser") == []


def test_the_api_browser_sends_its_requests_under_the_path(proxy, page):
    page.open("/docs/")
    page.shows(".opblock-summary-path", "/healthz")
    page.find("[id$=is_alive] .opblock-summary-control").send_keys(Keys.ENTER)
    page.shows("[id$=is_alive] .execute", "Execute")
    page.find("[id$=is_alive] .execute").send_keys(Keys.ENTER)
    page.shows(".request-url", f"{proxy.url}/healthz")
    page.shows(".live-responses-table", '"ok"')


def test_a_generated_client_finds_the_service_by_the_documents_server(proxy, tmp_path):
    (server,) = proxy.json("/openapi.json")["servers"]
    module = generate(f"{proxy.url}/openapi.json", tmp_path / "proxied_client")
    client = module("").AuthenticatedClient(proxy.origin + server["url"], TOKEN, timeout=60)
    assert module(".api.digits.get_digits").sync(client=client, start=0, digits=50).value == gp_digits(49)
    started = module(".api.operations.start_job").sync_detailed(client=client, body=module(".models").Order(digits=5))
    assert requests.get(proxy.origin + started.headers["Location"], timeout=60).json()["id"] == started.parsed.id
