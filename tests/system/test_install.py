"""`cargo install` from a git URL and from the package, then serving from another folder. Also what a shell installs."""

import re
import shutil
import tomllib

import pytest

from tests.system.harness import BINARY, ROOT, Server, gp_digits, output_of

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


def test_a_users_build_leaves_mpfr_out():
    features = output_of("cargo", "tree", "--locked", "--edges", "normal,build", "--format", "{p} {f}", cwd=ROOT)
    assert set(re.findall(r"gmp-mpfr-sys \S+ ([\w,-]+)", features)) == {"c-no-tests"}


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
