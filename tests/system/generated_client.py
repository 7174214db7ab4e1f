"""A client that openapi-python-client generates."""

import importlib
import os
import sys
from pathlib import Path

from tests.system.harness import output_of


def generate(url, package):
    """Returns a function that imports a module of the new package by its relative name."""
    config, tools = package.with_name("config.yaml"), Path(sys.executable).parent
    config.write_text("content_type_overrides: {application/openmetrics-text: text/plain}")
    output_of(
        *[tools / "openapi-python-client", "generate", "--url", url, "--meta=none"],
        *["--output-path", package, "--config", config],
        env=os.environ | {"PATH": f"{tools}:{os.environ['PATH']}"},
    )
    sys.path.insert(0, str(package.parent))
    return lambda name: importlib.import_module(package.name + name)
