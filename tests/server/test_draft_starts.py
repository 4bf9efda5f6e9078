"""The page never throws a good plan away."""

import threading
from types import SimpleNamespace

import pytest

from wayshare.scenario.loader import read_scenario
from wayshare.server import draft as drafts
from wayshare.server import solving

FORK = {
    "problem": "confluence",
    "network": {"edges": [["a", "fork", 100], ["b", "fork", 100], ["fork", "end", 900]]},
    "travellers": [{"id": "Ann", "origin": "a"}, {"id": "Bo", "origin": "b"}],
    "destination": "end",
}


class Job:
    """It is done in this process, when the test says so."""

    progress = result = None
    error = ()

    def __init__(self, _owner, task, *arguments):
        self.task = task
        self.arguments = arguments

    def finish(self, *, stopped=False):
        stop = threading.Event()
        if stopped:
            stop.set()
        control = SimpleNamespace(stop=stop, warm_up=lambda _, load: load(), report=lambda _: None)
        self.result = self.task(control, *self.arguments)

    def wait(self, _seconds):
        return self.result is not None

    def cancel(self):
        pass


@pytest.fixture
def draft(monkeypatch):
    monkeypatch.setattr(drafts, "queue", lambda: SimpleNamespace(submit=Job))
    scenario = read_scenario(FORK)
    return drafts.Draft(scenario.document, scenario.area)


def solved(draft, **keys):
    draft.refresh()
    draft.job.finish(**keys)
    draft.refresh()
    return draft.result.report.plan


def test_the_plan_stays_on_show_during_a_longer_search_and_after_its_stop(draft):
    before = solved(draft)
    draft.search_longer()
    draft.refresh()
    assert draft.busy and draft.result.report.plan is before and draft.request.time_limit == 30
    after = solved(draft, stopped=True)
    assert (after.cost, after.status) == (1100, "optimal")


def test_an_edit_starts_from_the_last_plan_and_undo_from_its_own(draft):
    first = solved(draft)
    draft.change(draft.document | {"seats": 1})
    draft.refresh()
    assert draft.job.arguments[-1] is first
    assert solved(draft).cost == 2000
    draft.undo()
    assert solved(draft, stopped=True).cost == 1100


def test_the_usual_time_grows_with_the_scenario_until_the_visitor_sets_one(draft):
    many = [{"id": f"t{n}", "origin": "a"} for n in range(3600)]
    draft.change(draft.document | {"travellers": many})
    assert draft.request.time_limit == 30
    draft.ask(solving.Request(time_limit=2))
    draft.undo()
    assert draft.request.time_limit == 2
