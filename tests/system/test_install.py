"""`cargo install` from a git URL and from the package, then serving from another folder. Also what a shell installs."""

import os
import re
import shutil
import signal
import subprocess
import tomllib

import pytest

from tests.system.harness import (
    BINARY,
    ROOT,
    Client,
    Server,
    eventually,
    free_port,
    gp_digits,
    output_of,
    readme_command,
)

# These tests are about which files are installed, and optimising piserve takes minutes.
UNOPTIMISED = ["--config", "profile.release.package.piserve.opt-level=0"]


def from_git(_):
    return ["--git", ROOT.as_uri()]


def from_package(folder):
    output_of("cargo", "package", "--locked", "--no-verify", "--allow-dirty", cwd=ROOT)
    name = "piserve-" + tomllib.loads((ROOT / "Cargo.toml").read_text())["package"]["version"]
    output_of("tar", "-xf", ROOT / f"target/package/{name}.crate", cwd=folder)
    return ["--path", folder / name]


@pytest.fixture(scope="module")
def target(tmp_path_factory):
    """A copy of the build folder, which spares compiling the dependencies and leaves the binary under test alone."""
    folder = tmp_path_factory.mktemp("target")
    output_of("cp", "-a", BINARY.parent, folder)
    yield folder
    shutil.rmtree(folder)


@pytest.mark.parametrize("source", [from_git, from_package])
def test_an_installed_binary_needs_no_file_beside_it(source, target, tmp_path):
    install = ["cargo", "install", "--locked", "--root", tmp_path, "--target-dir", target, *UNOPTIMISED]
    output_of(*install, *source(tmp_path))
    (tmp_path / "elsewhere").mkdir()
    with Server(tmp_path / "elsewhere", binary=tmp_path / "bin/piserve") as server:
        assert server.json("/pi?digits=5000")["value"].replace(".", "") == gp_digits(5000)
        assert all(server.get(path).ok for path in ["/", "/assets/main.js", "/docs", "/docs/swagger-ui-bundle.js"])


def test_the_readmes_commands_serve_and_install_from_a_fresh_clone(target, tmp_path):
    output_of("git", "clone", "--quiet", ROOT, tmp_path / "clone")
    (tmp_path / ".cargo").mkdir()
    (tmp_path / ".cargo/config.toml").write_text(UNOPTIMISED[1])
    client = Client(free_port())
    places = {"CARGO_TARGET_DIR": str(target), "CARGO_INSTALL_ROOT": str(tmp_path), "PORT": str(client.port)}
    where = {"cwd": tmp_path / "clone", "env": os.environ | places}

    output_of(*readme_command("cargo install").split(), **where)
    assert output_of(tmp_path / "bin/piserve", "digits", "50").replace(".", "").strip() == gp_digits(50)
    with subprocess.Popen(readme_command("make run").split(), start_new_session=True, **where) as make:
        try:
            reply = eventually("the build and the start", lambda: client.get("/pi?digits=50").json(), 600, 0.5)
            assert reply["value"].replace(".", "") == gp_digits(50)
        finally:
            os.killpg(make.pid, signal.SIGTERM)
    # This suite runs after that command, and cannot run it again.
    assert f"\n{readme_command('make test')}\n" in (ROOT / ".ci/run").read_text()


def test_a_users_build_leaves_mpfr_out_and_gmps_self_test_on():
    features = output_of("cargo", "tree", "--locked", "--edges", "normal,build", "--format", "{p} {f}", cwd=ROOT)
    assert set(re.findall(r"gmp-mpfr-sys \S+ ([\w,-]*)", features)) == {""}


def test_bash_completes_a_flag_with_the_printed_script():
    typed = "COMP_WORDS=(piserve serve --warm); COMP_CWORD=2; _piserve piserve --warm serve"
    script = f'source <({BINARY} completions bash); {typed}; echo "${{COMPREPLY[@]}}"'
    assert output_of("bash", "-c", script) == "--warm-digits\n"


def test_the_man_page_renders_and_has_every_command_and_flag():
    page = output_of("groff", "-man", "-Tascii", "-P-cbou", "-rHY=0", "-ww", input=output_of(BINARY, "man"))
    commands = re.findall(r"^  (\w+)  ", output_of(BINARY, "--help"), re.MULTILINE)
    assert "search" in commands
    for command in set(commands) - {"help"}:
        assert f"PISERVE {command.upper()}" in page
        assert all(flag in page for flag in re.findall(r"--[a-z-]+", output_of(BINARY, command, "--help")))
