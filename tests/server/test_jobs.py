import subprocess
import sys
import time

import psutil
import pytest

from tests.server import tasks
from wayshare.roads.network_json import area_from_dict
from wayshare.server.jobs import CRASHED, UNSTOPPABLE, JobQueue, Patience
from wayshare.solvers.core.errors import InputError
from wayshare.workers.worker import OUT_OF_MEMORY


def until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def finished(job):
    assert job.wait(60)
    return job


def started(job):
    until(lambda: job.progress is not None)
    return job


@pytest.fixture
def make():
    made = []

    def make(workers=1, length=10, worker_bytes=10**10, **patience):
        made.append(JobQueue(workers, length, worker_bytes, Patience(**patience)))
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
    jobs, seen = make(), []
    for length in (1, 1, 2):
        area = area_from_dict({"edges": [["a", "b", length]]})
        *copies, returned = finished(jobs.submit("a", tasks.identities, area.network, area)).result
        assert returned is area
        seen.append(set(copies))
    assert seen[0] == seen[1] and not seen[1] & seen[2]


def test_the_queue_shows_places_is_bounded_and_keeps_one_job_an_owner(make):
    jobs = make(length=2)
    running = started(jobs.submit("a", tasks.until_stopped))
    second, third = jobs.submit("b", tasks.echo, 2), jobs.submit("c", tasks.echo, 3)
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
    jobs = make(worker_bytes=250_000_000, grace=0.2)
    doomed, following = jobs.submit("a", task), jobs.submit("b", tasks.echo, 1)
    if task is tasks.deaf:
        started(doomed).stop()
    assert (finished(doomed).state, doomed.error) == ("failed", (message,))
    assert finished(following).result == 1


def test_an_abandoned_job_stops_and_keeps_its_best(make):
    jobs = make(untouched=0.5)
    running, waiting = jobs.submit("a", tasks.until_stopped), jobs.submit("b", tasks.echo, 1)
    until(lambda: running.touch() or waiting.state == "cancelled")
    assert not running.stopped
    until(lambda: running.state == "done")
    assert running.result == "best so far"


def test_a_quick_job_does_not_wait_for_long_ones(make):
    jobs = make(workers=2, quick=0.1)
    oldest = started(jobs.submit("a", tasks.until_stopped))
    youngest = started(jobs.submit("b", tasks.until_stopped))
    assert finished(jobs.submit("c", tasks.echo, 1)).result == 1
    started(youngest)
    assert (oldest.state, youngest.state, youngest.stopped) == ("running", "running", False)
    assert finished(jobs.submit("c", tasks.echo, 2)).result == 2
    assert (oldest.state, oldest.place, youngest.state) == ("waiting", 1, "running")  # nobody gives way twice
    oldest.stop()
    assert (oldest.state, oldest.result) == ("done", "best so far")


def test_workers_prepare_once_each_and_take_turns(make, tmp_path):
    jobs, notes = make(workers=2), tmp_path / "notes"
    notes.touch()
    for _ in range(2):
        jobs.prepare(tasks.note, str(notes))
    until(lambda: len(notes.read_text().splitlines()) == 4)
    for job in [jobs.submit(owner, tasks.note, str(notes)) for owner in "ab"]:
        finished(job)
    words = notes.read_text().split()
    assert words[::2] == ["in", "out"] * 4
    assert len(set(words[1:8:2])) == 2


def test_compiling_outlasts_a_cancel_and_holds_up_no_other_worker(make, tmp_path):
    jobs, signal = make(workers=2, grace=0.05), tmp_path / "compiled"
    compiling = started(jobs.submit("a", tasks.warm_until, str(signal)))
    compiling.stop()
    jobs.submit("b", tasks.warm_until, str(signal))
    assert finished(jobs.submit("b", tasks.echo, 1)).result == 1
    time.sleep(0.3)
    assert compiling.warming
    signal.touch()
    assert finished(compiling).result == "warm"


def test_workers_end_with_a_killed_server():
    script = (
        "from tests.server import tasks; from wayshare.server.jobs import queue; import time\n"
        "job = queue().submit('a', tasks.deaf)\n"
        "while not job.progress: time.sleep(0.01)\n"
        "print(job.progress, flush=True); time.sleep(60)"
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
