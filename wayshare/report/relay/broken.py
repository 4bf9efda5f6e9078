"""A day on which some carriers are absent or late, as a report: what is stranded, who steps in, and what that costs."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from wayshare.report import relay
from wayshare.report.steps import at, place
from wayshare.report.view import Event, Figure, Report, Side, by_key
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.plan import Stop
from wayshare.solvers.core.wording import clock_text, count_text, duration_text, names_text
from wayshare.solvers.relay.day.mishaps import Mishaps, chosen
from wayshare.solvers.relay.day.outcome import Outcome
from wayshare.solvers.relay.day.simulator import PartName, Simulator, parts_of
from wayshare.solvers.relay.problem import Relay

Upsets = Mapping[str, float | None]  # by a carrier's id: the seconds by which it is late, or None if it does not come

_NAMED = 2  # parcels or carriers in a sentence


class _StandIn(NamedTuple):
    """A carrier or a line takes a parcel from a junction, which it was not planned to."""

    name: str
    parcel: str
    junction: str
    time: float


def upsets_text(upsets: Upsets) -> str:
    """'Bo does not come, and Cleo is 10 min late.'"""
    absent = [name for name, late in upsets.items() if late is None]
    said = [f"{names_text(absent, most=3)} {'does' if len(absent) == 1 else 'do'} not come"] if absent else []
    for seconds in sorted({late for late in upsets.values() if late}):
        names = [name for name, late in upsets.items() if late == seconds]
        said.append(f"{names_text(names, most=3)} {'is' if len(names) == 1 else 'are'} {duration_text(seconds)} late")
    return ", and ".join(said) + "."


class _BrokenSide:
    """One part of the plan on that day."""

    def __init__(
        self, scenario: Scenario, simulator: Simulator, name: PartName, perfect: Side, mishaps: Mishaps
    ) -> None:
        self._scenario = scenario
        self._simulator = simulator
        self._problem = simulator.problem
        self._name = name
        self._perfect = perfect
        self._day: Outcome = simulator.repaired(name, mishaps)
        arrives = simulator.as_planned(name, mishaps).on_time[0]
        planned = {parcel.id for parcel in self._problem.parcels} - perfect.reasons.keys()
        self._stranded = [x.id for x, on_time in zip(self._problem.parcels, arrives) if x.id in planned and not on_time]
        self._lost = sorted(planned - self._day.on_time)
        self._stand_ins = sorted(self._find_stand_ins(), key=lambda stand_in: stand_in.time)

    def _where(self, junction: str) -> str:
        index = self._problem.network.index[junction]
        point = next((point.id for point in self._problem.relay_points if point.at == index), None)
        return at(point or place(self._scenario.area, junction))

    def _find_stand_ins(self) -> Iterator[_StandIn]:
        plan = self._perfect.plan
        ids = self._problem.network.ids
        planned = {(route.id, x, leg.path[0]) for route in plan.routes for leg in route.legs for x in leg.riders}
        for name, doings in self._day.doings.items():
            here = next((part.path[0] for part in doings if not isinstance(part, Stop)), "")
            for part in doings:
                if not isinstance(part, Stop):
                    here = part.path[-1]
                elif part.pickup and here and (name, part.parcel, here) not in planned:
                    yield _StandIn(name, part.parcel, here, part.start)
        lines = {line.id: line for line in self._problem.lines}
        for ride in (ride for ride in self._day.rides if ride not in plan.rides):
            yield _StandIn(ride.line, ride.parcel, ids[lines[ride.line].junctions[ride.on]], ride.depart)

    def _events(self) -> Iterator[Event]:
        problem = self._problem
        for incident in self._day.incidents:
            parcel = problem.parcels[incident.parcel].id
            junction = problem.network.ids[self._simulator.instance.junctions.item(incident.place)]
            culprit = problem.carriers[incident.carrier].id if incident.carrier >= 0 else "a line"
            text = (
                f"At {clock_text(incident.time)} it is clear that, because of {culprit}, the plan for {parcel} fails "
                f"{self._where(junction)}."
            )
            yield Event("stranded", junction, text, (parcel, culprit), incident.time)
        for name, parcel, junction, time in self._stand_ins:
            text = f"{name} steps in, and takes {parcel} {self._where(junction)} at {clock_text(time)}."
            yield Event("stand-in", junction, text, (parcel, name), time)

    def side(self) -> Side:
        """Its headline has what is on time, the cost, what the repairs add to that, and what they had to save."""
        perfect = self._perfect
        reasons = dict(perfect.reasons) | dict.fromkeys(self._lost, "Nobody who can step in gets it there on time.")
        side = relay.side(self._scenario, self._day.as_plan(reasons), self._name != "plan")
        served, *others = side.figures
        stranded = Figure("stranded", "Stranded if unrepaired", len(self._stranded), "count")
        first = [replace(served, label="Parcels on time"), side.objective, self._extra(), stranded]
        return replace(
            side,
            title=perfect.title,
            figures=tuple(by_key([*first, *others]).values()),
            events=(*side.events, *self._events()),
            reasons=reasons,
        )

    def _extra(self) -> Figure:
        """Without money, the cost is all that is travelled: so the trips of those who stay at home are left out."""
        problem = self._problem
        extra = self._day.cost - self._perfect.plan.cost
        if problem.unit != "money":
            rules = self._simulator.instance.carrier_rows
            extra += sum(x.own * x.scale for c, x in zip(problem.carriers, rules) if c.id not in self._day.doings)
        currency = self._perfect.objective.currency
        return Figure("extra", "Beyond the plan", max(extra, 0.0), problem.unit, currency=currency)

    def story(self) -> str:
        """'Books would be stranded. The van steps in at Kiosk at 08:21, for €12.40 more.'"""
        said = []
        if self._stranded:
            many = len(self._stranded) > _NAMED
            what = count_text(len(self._stranded), "parcel") if many else names_text(self._stranded)
            said.append(f"{what} would be stranded.")
        extra = self._extra()
        more = f"for {extra.text} more" if extra.value > 1e-6 else "at no extra cost"
        names = list(dict.fromkeys(stand_in.name for stand_in in self._stand_ins))
        if len(names) == 1:
            first = self._stand_ins[0]
            said.append(f"{first.name} steps in {self._where(first.junction)} at {clock_text(first.time)}, {more}.")
        elif names:
            said.append(f"{names_text(names, most=_NAMED + 1)} step in, {more}.")
        elif self._day.incidents and not self._lost:
            said.append(f"The same carriers take another way, {more}.")
        if self._lost:
            said.append(f"Nobody can bring {names_text(self._lost, most=_NAMED + 1)} on time.")
        return " ".join(said) or "Nothing is stranded."


def broken_report(scenario: Scenario, perfect: Report, upsets: Upsets) -> Report:
    """The repaired day of a report's plan. Its `verdict` tells of the plan, and its `proof` of the baseline."""
    problem = scenario.problem
    assert isinstance(problem, Relay)
    simulator = Simulator(problem, perfect.plan)
    absent = [name for name, late in upsets.items() if late is None]
    mishaps = chosen(problem, absent, {name: late for name, late in upsets.items() if late})
    parts = zip(parts_of(perfect.plan), perfect.parts)
    together, apart, *vans = (_BrokenSide(scenario, simulator, name, side, mishaps) for name, side in parts)
    return replace(
        perfect,
        together=together.side(),
        apart=apart.side(),
        vans_only=vans[0].side() if vans else None,
        verdict=f"{upsets_text(upsets)} {together.story()}",
        proof=f"{perfect.apart.title}: {apart.story()}",
        why="",
        worse_off="",
    )
