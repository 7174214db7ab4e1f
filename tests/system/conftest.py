import os

import pytest

from tests.system.browser import Page, start_browser
from tests.system.harness import ROOT, Server, output_of, readme_command


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    with start_browser() as running:
        yield running


@pytest.fixture
def page(browser, server):
    yield Page(browser, server.url)
    # Refusals are logged as network errors. Anything else is a fault of the page.
    assert [entry for entry in browser.get_log("browser") if " status of 4" not in entry["message"]] == []


@pytest.fixture(scope="session")
def image():
    """The Dockerfile, built on the images from scripts/stand-in-images."""
    bases = ["--build-arg=BUILD_IMAGE=piserve-stand-in/rust", "--build-arg=RUNTIME_IMAGE=piserve-stand-in/debian"]
    # The classic builder takes local bases without asking a registry about them.
    classic = {**os.environ, "DOCKER_BUILDKIT": "0"}
    build = readme_command("docker build").replace("-t piserve", "-t piserve-test").split()
    output_of(*build, "--network=host", "--force-rm", *bases, cwd=ROOT, env=classic)
    return "piserve-test"
