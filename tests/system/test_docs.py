"""Runs every console example and request in the README and docs/, and follows every link."""

import os
import re

import pytest

from tests.system.harness import BINARY, ROOT, TOKEN, Server, output_of

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    blocks = re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL)
    return [example.split("\n", 1) for block in blocks for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_console_examples_print_what_they_show(page, tmp_path):
    """An ellipsis in the shown output stands for any text."""
    environment = os.environ | {"PATH": f"{BINARY.parent}:{os.environ['PATH']}", "TOKEN": TOKEN}
    with Server(tmp_path) as server:
        for command, shown in examples(page):
            local = command.replace("localhost:3141", f"127.0.0.1:{server.port}")
            printed = output_of("bash", "-c", f"{local} || [ $? = 1 ]", cwd=tmp_path, env=environment)
            pattern = ".*".join(re.escape(piece) for piece in shown.strip().split("…"))
            assert re.fullmatch(pattern, printed.strip(), re.DOTALL), f"{command}\n{printed[:600]}"


def test_each_request_in_the_table_of_claims_gives_the_figure_beside_it(server):
    rows = re.findall(
        r"^\|[^|]*\| `(/[^`]*)` \|[^`|]*`([^`]*)`", (ROOT / "docs/mathematics.md").read_text(), re.MULTILINE
    )
    assert len(rows) >= 15
    for path, figure in rows:
        assert figure in server.get(path).text, path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_lead_to_a_file_and_a_heading_in_it(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_source_paths_exist(page):
    paths = re.findall(
        r"`(?:src/)?((?:arith|series|http|cli|store|text|service|archive|checker|ycd)/[\w/]*(?:\.rs)?)`",
        page.read_text(),
    )
    assert [path for path in paths if not (ROOT / "src" / path).exists()] == []
