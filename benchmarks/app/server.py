"""The app on a free loopback port, for as long as a benchmark or a test needs it."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

COMMAND = (sys.executable, "-m", "wayshare", "--no-browser", "--port")


class Server(NamedTuple):
    url: str
    pid: int
    log: Path


@contextmanager
def running(folder: Path, command: Sequence[str] = COMMAND, **settings: str) -> Iterator[Server]:
    """Its home and its log are in `folder`. `command` is followed by the port, and `settings` join the environment."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    environment = os.environ | {"WAYSHARE_TILES": "none", "WAYSHARE_HOME": str(folder / "home")} | settings
    log = folder / "server.log"
    with log.open("w") as output:
        process = subprocess.Popen([*command, str(port)], env=environment, stdout=output, stderr=output, cwd=folder)
    try:
        deadline = time.monotonic() + 90
        while True:
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            with socket.socket() as knock:
                if knock.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.05)
        yield Server(f"http://127.0.0.1:{port}", process.pid, log)
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
