"""A visitor's plan on a day that they have broken on the map. It is no edit: the scenario and its plan stay."""

from dataclasses import replace
from functools import partial

from wayshare.server.jobs import Job, queue
from wayshare.server.solving import Result, with_pictures
from wayshare.solvers.core.errors import InputError
from wayshare.workers.worker import Control


def _repair(control: Control, perfect: Result, upsets: dict[str, float | None]) -> Result:
    from wayshare.report.relay.broken import broken_report
    from wayshare.solvers.relay.day import simulator

    scenario = perfect.scenario
    control.warm_up(scenario.problem.name, partial(simulator.warm_up, scenario.problem))  # type: ignore[arg-type]
    return with_pictures(scenario, broken_report(scenario, perfect.report, upsets))


class BrokenDay:
    """`upsets` has, by a carrier's id, the seconds by which it is late, or None if it does not come."""

    def __init__(self, owner: str) -> None:
        self.upsets: dict[str, float | None] = {}
        self.result: Result | None = None
        self.job: Job | None = None
        self.error: tuple[str, ...] = ()
        self._owner = owner
        self._repaired: tuple[float, float] | None = None  # the plan last given to a worker, by its time and cost

    def toggle(self, carrier: str, late: float | None) -> None:
        """The same upset again takes it back."""
        others = {name: own for name, own in self.upsets.items() if name != carrier}
        is_repeated = carrier in self.upsets and self.upsets[carrier] == late
        self.clear()
        self.upsets = others if is_repeated else others | {carrier: late}

    def clear(self) -> None:
        if self.job:
            self.job.cancel()
        self.upsets = {}
        self.result = self.job = self._repaired = None
        self.error = ()

    def refresh(self, perfect: Result | None) -> None:
        """Start the repair if the plan is new to it, and take what that has brought."""
        plan = perfect.report.plan if perfect else None
        if self.upsets and perfect and plan and self._repaired != (plan.seconds, plan.cost):
            self._repaired = plan.seconds, plan.cost
            try:
                self.job = queue().submit(self._owner, _repair, replace(perfect, pictures=()), self.upsets)
            except InputError as refusal:
                self.error = refusal.messages
        if self.job and self.job.wait(0):
            self.result = self.job.result
            self.error = self.job.error
            self.job = None
