"""What a maintainer or a host asks of the command: its version, and why a solve failed."""

import logging
import subprocess
import sys
from contextlib import closing
from importlib import metadata
from pathlib import Path

import pytest

from tests.server import tasks
from wayshare.server.jobs import CRASHED, JobQueue

pytestmark = pytest.mark.slow

HANDOFF = str(Path(__file__).parent.parent / "cases/worked/relay-handoff.json")


def wayshare(*arguments):
    return subprocess.run([sys.executable, "-m", "wayshare", *arguments], capture_output=True, text=True, timeout=300)


def test_the_version():
    assert wayshare("--version").stdout == f"wayshare {metadata.version('wayshare')}\n"


@pytest.mark.parametrize("arguments", [("--verbose", "solve", HANDOFF), ("solve", HANDOFF, "--verbose")])
def test_verbose_logs_the_solve(arguments):
    done = wayshare(*arguments)
    assert "The plan is optimal" in done.stderr
    assert "INFO" not in done.stdout


def test_the_log_says_why_a_job_failed(caplog, capfd):
    with closing(JobQueue(1, 10, 10**10)) as jobs, caplog.at_level(logging.INFO, "wayshare"):
        assert jobs.submit("a", tasks.echo).wait(60)  # without its argument
        assert jobs.submit("a", tasks.crash).wait(60)
    assert "TypeError: echo() missing" in capfd.readouterr().err
    assert "ended with status 3" in caplog.text
    assert f"lost its worker. {CRASHED}" in caplog.text
