"""Making a brief: which runs it takes, and in which order.

The vans come first, on every day. The schemes that keep vans start from that plan, so that none is dearer for want of
search. Last, each assumption is changed in turn on the scenario's own day, from the plans that are then in hand.
"""

import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from wayshare.report.brief.content import Brief
from wayshare.scenario.demand.zones import Zones
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.run import check_limits
from wayshare.study.background import Background
from wayshare.study.brief.assumptions import ASSUMPTIONS
from wayshare.study.brief.basis import basis_of
from wayshare.study.brief.judging import is_solved_again, tried
from wayshare.study.brief.runs import BriefWork, Finding, Key, Run
from wayshare.study.brief.schemes import POSINGS
from wayshare.study.brief.writing import written
from wayshare.study.days import USUAL_ABSENT, USUAL_LATE, Odds
from wayshare.study.questions.asking import usual_seconds
from wayshare.study.spreading import spreading
from wayshare.study.work import Spread

_DRAWS = 3
_MOST_DRAWS = 100
_LONGEST_USUAL = 6.0  # seconds for the vans, with which all runs together take a few minutes on two cores

# The share of its time that a run gets if an assumption has changed. Another price leaves the plan in hand whole.
_AT_ANOTHER_PRICE = 0.35
_OTHERWISE = 0.7

_PATIENCE = 2  # the scenario's own day goes on for so many times as long, if its search has plainly not settled
_UTMOST = 60.0  # seconds that a run may come to, while it has no plan at all
_SECONDS_A_JUNCTION = 5e-8  # in one search for shortest paths
_LONGEST_PATHS = 6.0  # seconds; for more work than that, the router builds a hierarchy


class Briefing:
    """A brief in the making. It can be stopped, read as far as it has got, and gone on with."""

    def __init__(
        self,
        scenario: Scenario,
        *,
        draws: int | None = None,
        time_limit: float | None = None,
        walk: float | None = None,
        absent: float = USUAL_ABSENT,
        late: float = USUAL_LATE,
        seed: int = 0,
        iterations: int | None = None,
        zones: Zones | None = None,
        folder: Path | None = None,
        most_seconds: float = float("inf"),
    ) -> None:
        """See `make_brief`. No run takes more than `most_seconds`."""
        if draws is not None and not 1 <= draws <= _MOST_DRAWS:
            raise InputError(f"The number of draws is {draws}. Give one from 1 to {_MOST_DRAWS}.")
        check_limits(time_limit or 0, seed, iterations)
        self.basis = basis_of(scenario, folder=folder, zones=zones, seed=seed, walk=walk, odds=Odds(absent, late))
        self.findings: dict[Key, Finding] = {}
        document = self.basis.case.document
        items = sum(len(document[key]) for key in ("parcels", "carriers", "relay_points"))
        usual = min(usual_seconds(items), _LONGEST_USUAL)
        self._scenario = scenario
        self._draws = draws or _DRAWS
        self._seconds = usual if time_limit is None else time_limit
        self._most_seconds = most_seconds
        self._work = BriefWork(self.basis, iterations)
        self._posings = {posing.key: posing for posing in POSINGS if posing.fits(self.basis.case)}
        self._stages = list(self._keys_in_stages())

    def __len__(self) -> int:
        """The number of its runs."""
        return sum(map(len, self._stages))

    def go_on(self, spread: Spread, on_progress: Callable[[int, int], object] = lambda *_: None) -> None:
        """Do the runs that have no finding yet. It ends early if the `spread` is stopped."""
        for stage in self._stages:
            runs = [self._run(key) for key in stage if key not in self.findings]
            if runs:
                for finding in spread(self._work, sorted(runs, key=lambda run: (run.key.draw, -run.seconds))):
                    self.findings[finding.key] = finding
                    on_progress(len(self.findings), len(self))
            if not all(key in self.findings for key in stage):
                return
            if error := self.findings[Key("vans")].error:
                raise InputError(error)

    def brief(self) -> Brief:
        document = self._scenario.document
        town = self.basis.area.name
        title = document.get("title") or (
            f"Parcels in {town[0].upper()}{town[1:]}" if town else "How to deliver these parcels"
        )
        about = {"title": title, "description": document.get("description") or ""}
        return written(self.basis, dict(self.findings), **about, draws=self._draws, runs=len(self))

    def _keys_in_stages(self) -> Iterator[list[Key]]:
        """A stage needs the plans of those before it."""
        solved: set[str | None] = {None}
        while ready := [key for key, posing in self._posings.items() if key not in solved and posing.after in solved]:
            yield [Key(posing, draw) for draw in range(self._draws) for posing in ready]
            solved.update(ready)
        yield [
            Key(posing, 0, assumption.key, value)
            for assumption in ASSUMPTIONS
            for value in tried(assumption, self.basis.case)
            for posing in self._posings
            if is_solved_again(posing, assumption)
        ]

    def _plan(self, posing: str | None, draw: int) -> Plan | None:
        finding = self.findings.get(Key(posing, draw)) if posing else None
        return finding.plan if finding else None

    def _seconds_for_paths(self, has_crowd: bool) -> float:
        """About how long the shortest paths take, before a search can begin."""
        document = self.basis.case.document
        places = len(document["parcels"]) + (len(document["carriers"]) * 2 if has_crowd else 0)
        return min(places * len(self.basis.area.ids) * _SECONDS_A_JUNCTION, _LONGEST_PATHS)

    def _run(self, key: Key) -> Run:
        posing = self._posings[key.posing]
        shares = {each.key: _AT_ANOTHER_PRICE if each.is_price else _OTHERWISE for each in ASSUMPTIONS}
        searching = self._seconds * posing.effort * shares.get(key.assumption, 1)
        seconds = min(searching + self._seconds_for_paths("crowd" in posing.has), self._most_seconds)
        longest = min(_PATIENCE * seconds, self._most_seconds) if key == Key(key.posing) else 0.0
        guide = self._plan(posing.after, key.draw)
        start = self._plan(key.posing, 0) if key.assumption else None
        tallies = self.findings[Key(key.posing)].tallies if key.assumption else {}
        repairs = {part: tally.repairs for part, tally in tallies.items() if tally.repairs}
        return Run(
            key=key,
            seconds=seconds,
            longest=longest,
            utmost=min(_UTMOST, self._most_seconds),
            guide=guide,
            start=start or guide,
            repairs=repairs,
        )


class BackgroundBrief(Background):
    def __init__(self, briefing: Briefing) -> None:
        super().__init__()
        self.briefing = briefing
        self.brief: Brief | None = None  # once all runs have ended

    def go_on(self, spread: Spread) -> None:
        self.briefing.go_on(spread)
        if len(self.briefing.findings) == len(self.briefing):
            self.brief = self.briefing.brief()


def make_brief(
    scenario: Scenario,
    *,
    draws: int | None = None,
    time_limit: float | None = None,
    walk: float | None = None,
    absent: float = USUAL_ABSENT,
    late: float = USUAL_LATE,
    seed: int = 0,
    iterations: int | None = None,
    zones: Zones | None = None,
    folder: Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    on_progress: Callable[[int, int], object] = lambda *_: None,
    notify: Callable[[str], object] = lambda _: None,
) -> Brief:
    """Compare the ways of delivering a relay scenario's parcels.

    `draws` counts the days: the scenario's own, and others that are drawn like it, from `zones` if there are any.
    `time_limit` is the seconds for the vans' search, and the other searches get theirs in proportion. `walk` is the
    furthest that a recipient walks to a locker, in metres. `folder` is where the scenario's map file is.
    A crowd's cost is that of real days, on which each is `absent` with that probability, or `late` by so many minutes.

    The runs go to so many `workers`, or to a Dask `scheduler`. `on_progress` is told how many have ended, and of how
    many. Setting `stop` gives the brief as far as it has got.
    """
    briefing = Briefing(
        scenario,
        draws=draws,
        time_limit=time_limit,
        walk=walk,
        absent=absent,
        late=late,
        seed=seed,
        iterations=iterations,
        zones=zones,
        folder=folder,
    )
    on_progress(0, len(briefing))
    with spreading(stop or threading.Event(), workers, scheduler, notify) as spread:
        briefing.go_on(spread, on_progress)
    return briefing.brief()
