"""A visitor's scenario as it is being edited, with its undo history and its solve."""

import secrets
import threading
from collections import deque
from dataclasses import replace
from typing import Any, NamedTuple

from wayshare.roads.area import Area
from wayshare.roads.sources import suited
from wayshare.scenario.adding import first_start
from wayshare.scenario.edits import emptied, items_of, with_values
from wayshare.scenario.fields import Document
from wayshare.scenario.loader import Scenario, read_scenario
from wayshare.scenario.places import Written
from wayshare.scenario.switching import on_suited_area
from wayshare.server import solving
from wayshare.server.broken_day import BrokenDay
from wayshare.server.jobs import Job, queue
from wayshare.server.solving import Request, Result, Update
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan

UNDO_STEPS = 50
_PLANS_KEPT = 3  # of earlier versions, for Undo to start from
_READINGS = ("table", "opened")  # the extras that tell how a file was read, and so outlast a new solve
OVERTAKEN = "The scenario was changed in another tab, and this one now shows that. Make your edit again."


class Hint(NamedTuple):
    """A numbered marker that a panel puts on the map."""

    junction: int
    badge: str
    text: str


class Draft:
    """`document` has no "network", need not be sound, and is never changed in place: pass a new one to `change`.

    `result`, `broken`, `faults` and `extras` belong to the current `version`, and are dropped by any change.
    `alerts` say why the visitor's last action was refused, and `notices` what else came of it.
    `day_start` is when a new trip can set out. It is fixed when a scenario is opened, so that no edit bears on another.
    """

    def __init__(self, document: Document, area: Area) -> None:
        # two tabs can show one draft
        self.id = secrets.token_hex(8)
        self.lock = threading.RLock()
        self.document, self.area = on_suited_area(_bare(document), area)
        self.day_start = first_start(self.document)
        self.request = Request()
        self._has_own_time_limit = False
        self._in_hand: Plan | None = None  # the plan that the next solve starts from
        self._solved: deque[tuple[Document, Plan]] = deque(maxlen=_PLANS_KEPT)
        self.version = self.frame = 0  # the map zooms to fit when `frame` changes
        self.tool: str | None = None
        self.follow: str | None = None
        self.history: deque[tuple[Document, Area, float]] = deque(maxlen=UNDO_STEPS)
        self.job: Job | None = None
        self.broken = BrokenDay(f"{self.id} day")
        self.posed: Scenario | None = None  # what was last given to a solver
        self._reset()

    def _reset(self) -> None:
        with self.lock:
            if self.job:
                self.job.cancel()
            self.broken.clear()
            self.version += 1
            self.job = None
            self._started = False
            self._on_trial = False
            self._admitting = False
            self.result: Result | None = None
            if not self._has_own_time_limit:
                usual = min(solving.usual_seconds(self.document), settings().time_limit)
                self.request = replace(self.request, time_limit=usual)
        self.faults: tuple[str, ...] = ()
        self.alerts: tuple[str, ...] = ()
        self.notices: tuple[str, ...] = ()
        self.pending: list[Written] = []  # the clicks so far of an item that needs more
        self.hints: tuple[Hint, ...] = ()
        self.extras: dict[str, Any] = {}

    def change(self, document: Document, area: Area | None = None) -> None:
        """An edit, which can be undone. An example's title and description no longer hold after it."""
        if document != self.document or area not in (None, self.area):
            self._become(with_values(document, {"title": None, "description": None}), area or self.area)

    def clear(self) -> None:
        self.change(emptied(self.document))
        self.day_start = first_start(self.document)

    def open(self, document: Document, area: Area, notices: tuple[str, ...] = ()) -> None:
        """Another scenario altogether, which can be undone. If the solver refuses it, the former one comes back."""
        self._become(document, area)
        self.day_start = first_start(self.document)
        self.request = replace(self.request, method="auto", options={})
        self.frame = self.frame + 1
        self.follow = None
        self._in_hand = None
        self.notices = notices
        self._on_trial = True

    def _become(self, document: Document, area: Area) -> None:
        document, area = on_suited_area(document, area)
        self.history.append((self.document, self.area, self.day_start))
        self.frame += self._is_elsewhere(area)
        self.document = _bare(document)
        self.area = area
        self._reset()

    def _is_elsewhere(self, area: Area) -> bool:
        """A bundled map's twin for another mode is the same town, and keeps the view."""
        return suited(area, self.area.modes) is not self.area

    def undo(self) -> None:
        if self.pending:
            self.pending = self.pending[:-1]
        elif self.broken.upsets:
            self.mend()
        elif self.history:
            problem = self.document["problem"]
            self.document, area, self.day_start = self.history.pop()
            self.frame += self._is_elsewhere(area)
            self.area = area
            if problem != self.document["problem"]:
                self.request = replace(self.request, method="auto", options={})
            self._reset()

    def ask(self, request: Request) -> None:
        """Solve again, in this way."""
        self._has_own_time_limit |= request.time_limit != self.request.time_limit
        self.request = replace(request, time_limit=min(request.time_limit, settings().time_limit))
        readings = {key: self.extras[key] for key in _READINGS if key in self.extras}
        self._reset()
        self.extras |= readings

    def search_longer(self) -> None:
        """Go on from the result, which stays on show, for three times as long."""
        with self.lock:
            if not self.busy:
                self.request = replace(self.request, time_limit=min(3 * self.request.time_limit, settings().time_limit))
                self.extras.pop("working", None)
                self._started = False

    def adopt(self, document: Document, plan: Plan | None) -> None:
        """An edit that comes with a plan to start from."""
        with self.lock:
            self.change(document)
            self._in_hand = plan or self._in_hand

    def upset(self, carrier: str, late: float | None) -> None:
        """Show the day on which a carrier is so many seconds late, or with None does not come."""
        with self.lock:
            self.broken.toggle(carrier, late)
            self.extras.pop("scene", None)  # the carriers' forms show it

    def mend(self) -> None:
        """Show the plan again."""
        with self.lock:
            self.broken.clear()
            self.extras.pop("scene", None)

    @property
    def shown(self) -> Result | None:
        """What the maps show: the repaired day, if the visitor has broken one."""
        return self.broken.result or self.result

    def scenario(self) -> Scenario:
        """Raises InputError if the draft is not sound."""
        return read_scenario(self.document, area=self.area)

    def admit(self, plan: Plan) -> None:
        """Show a plan that the visitor brings, if it fits."""
        self.job = queue().submit(self.id, solving.admit, self.scenario(), plan)
        self._started = True
        self._admitting = True
        self.alerts = ()

    @property
    def busy(self) -> bool:
        return self.job is not None

    @property
    def update(self) -> Update:
        """The latest news of the solve that is running."""
        return (self.job and self.job.progress) or Update(None, None)

    def refresh(self) -> None:
        """Start the solve if it is due, and take what it has brought."""
        with self.lock:
            self._start()
            if self.job:
                self._collect(self.job)
            self.broken.refresh(self.result)

    def _start(self) -> None:
        if not self._started and items_of(self.document):
            self._started = True
            try:
                self.posed = self.scenario()
                before = (plan for document, plan in reversed(self._solved) if document is self.document)
                self.job = queue().submit(self.id, solving.solve, self.posed, self.request, next(before, self._in_hand))
            except InputError as refusal:
                self.faults = refusal.messages

    def _collect(self, job: Job) -> None:
        if not job.wait(0):
            self._take(self.update.first)
            return
        self.job = None
        if isinstance(job.result, InputError):
            self._refused(job.result.messages)
        else:
            self._take(job.result)
            self.faults = job.error
        self._on_trial = self._admitting = False

    def _take(self, result: Result | None) -> None:
        if result:
            self.result = result
            self._in_hand = result.report.plan
            if self._solved and self._solved[-1][0] is self.document:
                self._solved.pop()
            self._solved.append((self.document, result.report.plan))

    def _refused(self, messages: tuple[str, ...]) -> None:
        if self._admitting:
            self.alerts = messages
            self._admitting = False
            self._started = self.result is not None
        elif self._on_trial:
            self.pending = []
            self.undo()
            self.alerts = messages
            self.frame = self.frame + 1
        else:
            self.faults = messages
        self.refresh()


def _bare(document: Document) -> Document:
    return with_values(document, {"network": None})
