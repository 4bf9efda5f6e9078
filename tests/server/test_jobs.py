"""The queue, with real workers and a clock that only the test moves."""

import subprocess
import sys
import time

import psutil
import pytest

from tests.server import kernel_tasks, tasks
from wayshare.roads.network_json import area_from_dict
from wayshare.server.jobs import CRASHED, UNSTOPPABLE, JobQueue, Patience
from wayshare.solvers.core.errors import InputError
from wayshare.workers.worker import OUT_OF_MEMORY

PATIENCE = Patience()
HUNG = 300  # seconds, after which a test gives up waiting


class Clock:
    now = 1.0

    def __call__(self):
        return self.now


def let_pass(jobs, seconds, *touching):
    """Move the queue's clock on, and have it act on that. Someone still asks after the jobs in `touching`."""
    with jobs._lock:
        jobs.clock.now += seconds
        for job in touching:
            job.touch()
        jobs.make_round()


def until(holds):
    deadline = time.monotonic() + HUNG
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def finished(job):
    assert job.wait(HUNG)
    return job


def started(job):
    until(lambda: job.progress is not None)
    return job


@pytest.fixture
def make():
    made = []

    def make(workers=1, length=10, worker_bytes=10**10):
        made.append(JobQueue(workers, length, worker_bytes, clock=Clock()))
        return made[-1]

    yield make
    for jobs in made:
        jobs.close()


def test_results_and_refusals_come_back_from_one_lasting_worker(make):
    jobs = make()
    first = finished(jobs.submit("a", tasks.pid)).result
    assert finished(jobs.submit("a", tasks.echo, {"x": [1, 2]})).result == {"x": [1, 2]}
    refused = finished(jobs.submit("a", tasks.refuse))
    assert (refused.state, refused.error) == ("failed", ("First fault.", "Second fault."))
    assert "ZeroDivisionError" in finished(jobs.submit("a", tasks.divide)).error[0]
    assert finished(jobs.submit("a", tasks.pid)).result == first


def test_an_area_goes_to_a_worker_once_and_does_not_come_back(make):
    jobs = make()
    seen = []
    for length in (1, 1, 2):
        area = area_from_dict({"edges": [["a", "b", length]]})
        *copies, returned = finished(jobs.submit("a", tasks.identities, area.network, area)).result
        assert returned is area
        seen.append(set(copies))
    assert seen[0] == seen[1] and not seen[1] & seen[2]


def test_the_queue_shows_places_is_bounded_and_keeps_one_job_an_owner(make):
    jobs = make(length=2)
    running = started(jobs.submit("a", tasks.until_stopped))
    second = jobs.submit("b", tasks.echo, 2)
    third = jobs.submit("c", tasks.echo, 3)
    assert [job.place for job in (running, second, third)] == [0, 1, 2]
    with pytest.raises(InputError, match="busy"):
        jobs.submit("d", tasks.echo, 4)
    newer = jobs.submit("b", tasks.echo, 5)
    assert (second.state, third.place, newer.place) == ("cancelled", 1, 2)
    running.stop()
    assert [finished(job).result for job in (running, third, newer)] == ["best so far", 3, 5]
    assert running.stopped and not third.stopped


def test_a_newer_job_cancels_the_running_one(make):
    jobs = make()
    older = started(jobs.submit("a", tasks.until_stopped))
    assert finished(jobs.submit("a", tasks.pid)).result == older.progress
    assert (older.state, older.result) == ("cancelled", None)


@pytest.mark.parametrize(
    ("task", "message"), [(tasks.crash, CRASHED), (tasks.hoard, OUT_OF_MEMORY), (tasks.deaf, UNSTOPPABLE)]
)
def test_a_lost_worker_costs_one_message(make, task, message):
    jobs = make(worker_bytes=250_000_000)
    doomed = jobs.submit("a", task)
    following = jobs.submit("b", tasks.echo, 1)
    if task is tasks.deaf:
        started(doomed).stop()
        let_pass(jobs, PATIENCE.grace + 1)
    assert (finished(doomed).state, doomed.error) == ("failed", (message,))
    assert finished(following).result == 1


def test_an_abandoned_job_stops_and_keeps_its_best(make):
    jobs = make()
    running = started(jobs.submit("a", tasks.until_stopped))
    waiting = jobs.submit("b", tasks.echo, 1)
    let_pass(jobs, PATIENCE.untouched + 1, running)
    assert (waiting.state, running.stopped) == ("cancelled", False)
    let_pass(jobs, PATIENCE.untouched + 1)
    until(lambda: running.state == "done")
    assert running.result == "best so far"


def test_a_quick_job_does_not_wait_for_long_ones(make):
    jobs = make(workers=2)
    oldest = started(jobs.submit("a", tasks.until_stopped))
    let_pass(jobs, 1)
    youngest = started(jobs.submit("b", tasks.until_stopped))
    quick = jobs.submit("c", tasks.echo, 1)
    let_pass(jobs, PATIENCE.quick / 2)
    assert (quick.state, youngest.state) == ("waiting", "running")
    let_pass(jobs, PATIENCE.quick)
    assert finished(quick).result == 1
    started(youngest)
    assert (oldest.state, youngest.state, youngest.stopped) == ("running", "running", False)
    let_pass(jobs, PATIENCE.quick + 1)
    assert finished(jobs.submit("c", tasks.echo, 2)).result == 2
    assert (oldest.state, oldest.place, youngest.state) == ("waiting", 1, "running")  # nobody gives way twice
    oldest.stop()
    assert (oldest.state, oldest.result) == ("done", "best so far")


def test_workers_prepare_once_each_and_take_turns(make, tmp_path):
    jobs = make(workers=2)
    notes = tmp_path / "notes"
    notes.touch()
    for _ in range(2):
        jobs.prepare(tasks.note, str(notes))
    until(notes.read_text)
    jobs.make_round()
    assert len(jobs._runs()) == 1
    notes.with_suffix(".go").touch()
    until(lambda: len(notes.read_text().splitlines()) == 4)
    words = notes.read_text().split()
    assert words[::2] == ["in", "out"] * 2
    assert len(set(words[1::2])) == 2


def test_loading_outlasts_a_stop(make, tmp_path):
    signal = tmp_path / "loaded"
    jobs = make()
    loading = started(jobs.submit("a", tasks.load_until, str(signal)))
    loading.stop()
    let_pass(jobs, PATIENCE.grace + 1)
    assert loading.warming
    signal.touch()
    assert finished(loading).result == "warm"


def deferred(job):
    until(lambda: job.state == "waiting" and job.progress)
    return job


@pytest.mark.slow
def test_a_job_waits_for_the_compiler_without_a_worker(make, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    jobs = make(workers=1)
    signal = tmp_path / "signal"
    first, second, third = (deferred(jobs.submit(n, kernel_tasks.double, int(n), str(signal))) for n in "123")
    assert (first.progress, first.place) == ("a first answer", 0)
    assert finished(jobs.submit("b", tasks.echo, 1)).result == 1
    first.cancel()  # the compiling goes on for the others
    second.stop()
    assert (first.state, second.state, third.state) == ("cancelled", "cancelled", "waiting")
    signal.touch()
    assert finished(third).result == (6, True)


@pytest.mark.slow
def test_a_worker_compiles_for_itself_if_the_compiler_fails(make, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    (signal := tmp_path / "signal").write_text("die")
    assert finished(make().submit("a", kernel_tasks.double, 2, str(signal))).result == (4, False)


def test_workers_end_with_a_killed_server():
    script = (
        "from tests.server import tasks; from wayshare.server.jobs import queue; import time\n"
        "job = queue().submit('a', tasks.deaf)\n"
        "while not job.progress: time.sleep(0.01)\n"
        "print(job.progress, flush=True); time.sleep(3600)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as server:
        worker = psutil.Process(int(server.stdout.readline()))
        server.kill()

    def gone():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    until(gone)
