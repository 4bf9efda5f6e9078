import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

from tests.study.scenarios import HANDOFF, TOWN, command, rows, sweep, timeless
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.run import run
from wayshare.study.background import BackgroundSweep
from wayshare.study.brief.making import make_brief
from wayshare.study.days import simulate
from wayshare.study.questions.asking import QUESTIONS, pose

pytestmark = pytest.mark.slow

MANY = ("--vary", "points_per_parcel=0,1,2", "--random", "20")


@contextmanager
def process(arguments, **options):
    with subprocess.Popen(arguments, text=True, **options) as running:
        try:
            yield running
        finally:
            running.kill()


def read_until(running, words):
    assert any(words in line for line in running.stderr)


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    assert sweep(folder, TOWN, *MANY).returncode == 0
    found = timeless(folder / "out.csv")
    assert len(found) == 60 and {row["status"] for row in found} == {"optimal"}
    return found


def test_a_row_for_each_run_and_a_failure_says_why(tmp_path):
    done = sweep(tmp_path, HANDOFF, "--vary", "points_per_parcel=0,1", "--vary", "speed_kmh=36,1", "--workers", "1")
    assert done.returncode == 0 and "2 failed" in done.stdout
    found = {(row["points_per_parcel"], row["speed_kmh"]): row for row in rows(tmp_path / "out.csv")}
    figures = ("cost", "baseline_cost", "unserved", "baseline_unserved", "status", "cargo")
    assert [found["0", "36"][key] for key in figures] == ["2000", "2000", "1", "1", "optimal", "1"]
    assert [found["1", "36"][key] for key in figures] == ["2000", "2000", "0", "1", "optimal", "1"]
    assert found["1", "1"]["status"] == "failed" and '"Ann" cannot make its own trip' in found["1", "1"]["error"]


def test_a_misspelt_key_writes_nothing(tmp_path):
    done = sweep(tmp_path, HANDOFF, "--vary", "sped_kmh=1")
    assert done.returncode == 2 and "speed_kmh" in done.stderr and not (tmp_path / "out.csv").exists()


def test_a_stopped_and_then_killed_sweep_resumes(tmp_path, local):
    for ending, code in ((signal.SIGINT, 130), (signal.SIGKILL, -9)):
        with process(command(tmp_path, TOWN, *MANY, "--workers", "1"), stderr=subprocess.PIPE) as running:
            read_until(running, " of 60")
            running.send_signal(ending)
            assert running.wait(60) == code
    before = rows(tmp_path / "out.csv")
    assert 2 <= len(before) < 60
    assert sweep(tmp_path, TOWN, *MANY, "--workers", "1").returncode == 0
    assert rows(tmp_path / "out.csv")[: len(before)] == before
    assert timeless(tmp_path / "out.csv") == local


def test_dask_gives_the_same_rows_also_when_a_worker_is_killed(tmp_path, local, monkeypatch):
    pytest.importorskip("distributed")
    dask = [sys.executable, "-m", "tests.study.loopback_dask"]
    note = tmp_path / "scheduler.json"
    private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            process([*dask, "scheduler", *private, "--port", "0", "--scheduler-file", str(note)])
        )
        while not (note.exists() and note.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(note.read_text())["address"]
        worker = [*dask, "worker", address, *private, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
        workers = [stack.enter_context(process(worker, stderr=subprocess.PIPE)) for _ in range(2)]
        for each in workers:
            read_until(each, "Registered to")

        assert sweep(tmp_path, TOWN, *MANY, "--scheduler", address, out="whole.csv").returncode == 0
        assert timeless(tmp_path / "whole.csv") == local

        monkeypatch.setenv("WAYSHARE_SCHEDULER", address)  # as the page asks its questions
        inquiry = pose(QUESTIONS["relay"][0], read_scenario(TOWN), draws=1, iterations=20)
        (work := BackgroundSweep(inquiry.sweep)).start(jobs=None)
        assert work.wait(120) and "by van alone (in 1 draw)" in inquiry.answer(work.rows).sentence, work.error

        scenario = read_scenario(TOWN)
        plan = run(scenario.problem, "heuristic", iterations=20)
        assert simulate(scenario, plan, days=10, scheduler=address) == simulate(scenario, plan, days=10)

        brief = make_brief(read_scenario(TOWN), draws=1, iterations=5, scheduler=address)
        assert len(brief.panels) == 8 and not any("failed" in caution for caution in brief.cautions)

        with process(command(tmp_path, TOWN, *MANY, "--scheduler", address), stderr=subprocess.PIPE) as running:
            read_until(running, "1 of 60")
            workers[0].kill()
            assert len(rows(tmp_path / "out.csv")) < 60
            assert running.wait(120) == 0
        assert timeless(tmp_path / "out.csv") == local

        options = ("--vary", "capacity=1,2", "--random", "2000", "--scheduler", address)
        with process(command(tmp_path, TOWN, *options, out="lost.csv"), stderr=subprocess.PIPE) as running:
            read_until(running, "1 of 4,000")
            scheduler.kill()
            assert "was lost" in running.communicate(timeout=120)[1] and running.returncode == 2
        assert "failed" not in {row["status"] for row in rows(tmp_path / "lost.csv")}
