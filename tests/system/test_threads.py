"""A server that the system refuses new threads for a while. Digits come from PARI/GP."""

import shutil
import tempfile
from pathlib import Path

import requests

from tests.system.harness import BINARY, Server, eventually, gp_digits, output_of

# The limit on threads does not bind root.
AS_NOBODY = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"]


def test_work_resumes_in_every_lane_once_threads_can_be_started_again():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.chown(folder, "nobody")
        launcher = folder / "launch"
        launcher.write_text(f'#!/bin/sh\nexec {" ".join(AS_NOBODY)} {shutil.copy(BINARY, folder)} "$@"\n')
        launcher.chmod(0o755)
        with Server(folder, "--wait=1s", binary=launcher) as server:

            def statuses():
                paths = ["/pi?start=1M", "/pi/stats?digits=99", "/series/campbell?precision=9k"]
                check = requests.post(f"{server.url}/pi/check", data="3.14159", timeout=60)
                return {check.status_code, *(server.get(path).status_code for path in paths)}

            prlimit = [*AS_NOBODY, "prlimit", f"--pid={server.process.pid}"]
            usual = output_of(*prlimit, "--nproc", "--output=SOFT", "--noheadings").strip()
            output_of(*prlimit, "--nproc=1:")
            for _ in range(3):
                assert statuses() <= {200, 503}
            assert "no thread can be started" in server.log.read_text()
            output_of(*prlimit, f"--nproc={usual}:")
            eventually("every lane", lambda: statuses() == {200})
            assert server.json("/pi?start=999990&digits=9")["value"] == gp_digits(999_998)[-9:]
            assert "panicked" not in server.log.read_text()
