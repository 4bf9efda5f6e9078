"""From a brief's findings to what it says and shows."""

from collections.abc import Iterator

from wayshare.report.brief.content import Brief, Curve, Heading, Panel, Sketch
from wayshare.report.relay.day import Day
from wayshare.report.relay.runs import lines as ridden_lines
from wayshare.report.transit import timetable_credit
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.rates import caution
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, names_text
from wayshare.solvers.relay.problem import Relay
from wayshare.study.brief.assumptions import ASSUMPTIONS
from wayshare.study.brief.basis import Basis, Case
from wayshare.study.brief.judging import (
    Findings,
    Sensitivity,
    best_source,
    leaders,
    saving,
    sensitivity,
    standings_of,
    tallies_of,
)
from wayshare.study.brief.premises import premises
from wayshare.study.brief.runs import Key, part_of
from wayshare.study.brief.schemes import VANS, Scheme
from wayshare.study.brief.table import Column, rows_of
from wayshare.study.brief.verdict import turn_text, verdict

_FEW_PARCELS = 20


def _panel(found: Sensitivity, case: Case) -> Panel:
    assumption = found.assumption
    marked = found.values[0], found.own, found.values[-1]
    curves = [
        Curve(scheme.title, scheme.colour, tuple(saving(each[scheme], each[VANS]) for each in found.standings))
        for scheme in found.standings[0]
        if scheme is not VANS
    ]
    turns = [f"{turn_text(found, turn, case)}: {turn.scheme.name}" for turn in found.turns]
    caption = f"Turns {'; '.join(turns)}." if turns else "Does not turn."
    return Panel(
        title=assumption.title,
        values=tuple(found.values),
        own=found.own,
        labels={value: assumption.text(value, case) for value in marked},
        curves=tuple(curves),
        turns=tuple(turn.value for turn in found.turns),
        caption="The search had too little time here to tell." if found.lacked_time else caption,
    )


def _sketch(scheme: Scheme, basis: Basis, findings: Findings) -> Sketch:
    source = best_source(scheme, findings)
    assert source
    finding, name = source
    assert finding.plan and finding.document
    area = basis.area
    scenario = read_scenario(finding.document, area=area)
    problem = scenario.problem
    assert isinstance(problem, Relay)
    vans = {carrier.id for carrier in problem.carriers if carrier.van}
    part = part_of(finding.plan, name)
    ways = {
        (leg.path, problem.mode_of(route.id), route.id in vans)
        for route in part.routes
        for leg in route.legs
        if leg.riders or route.id in vans
    }
    lines = [(area.line(path, mode), is_van) for path, mode, is_van in sorted(ways)]
    if part.rides:
        ridden = dict.fromkeys(line.points for line in ridden_lines(Day(scenario, part)))
        lines += [([list(corner) for corner in way], False) for way in ridden]
    document = basis.case.document

    def point(junction: str) -> list[float]:
        return [*map(float, area.points[area.network.index[junction]])]

    return Sketch(
        title=scheme.title,
        area=area,
        colour=scheme.colour,
        vehicle=scheme.vehicle,
        rounds=[line for line, is_van in lines if is_van],
        carried=[line for line, is_van in lines if not is_van],
        carriers="lines and the crowd" if part.rides else "the crowd",
        doors=[point(parcel["destination"]) for parcel in document["parcels"]],
        depots=[point(van["depot"]) for van in finding.document["vans"]],
        lockers=[(point(junction), size) for junction, size in finding.tallies[name].lockers.items()],
    )


def _cautions(basis: Basis, findings: Findings, runs: int) -> Iterator[str]:
    """What a reader must know before trusting the verdict."""
    if len(findings) < runs:
        yield f"This brief is unfinished: it rests on {len(findings)} of {count_text(runs, 'run')}."
    if rough := [scheme.name for scheme, tally in tallies_of(findings).items() if tally.is_rough]:
        yield f"The search had not settled for {names_text(rough)}. With more time the verdict may change."
    if failed := [finding for finding in findings.values() if finding.error]:
        yield f"Left out: {count_text(len(failed), 'run')} that failed. {failed[0].error[:200]}"
    if len(basis.case.document["parcels"]) < _FEW_PARCELS:
        yield "So few parcels say little about a town."


def _method(basis: Basis, days: int) -> Iterator[str]:
    document = basis.case.document
    yield "Each scheme is the best plan that our search found for the same parcels, and has been checked."
    yield "Vans take what lockers and the crowd do not. Costs are those of running one day, without buying anything."
    if days > 1:
        yield f"Figures are of the scenario's own day. The spread adds {count_text(days - 1, 'invented day')} like it."
    yield "Each assumption was solved again at its ends. Between those, plans are priced anew or figures interpolated."
    if not basis.case.bikes:
        lack = "the map has no roads for cycling" if document.get("mode") else "the scenario has one speed for all"
        yield f"Cargo bikes are left out, since {lack}."
    if left_out := [what.rstrip(".") for things in (document.get("left_out") or {}).values() for what in things]:
        yield f"Not read from the files, so the plans may break it: {names_text(left_out)}."
    yield caution(document)
    yield timetable_credit(document)


def written(basis: Basis, findings: Findings, *, title: str, description: str, draws: int, runs: int) -> Brief:
    """From the findings that there are so far, of so many `runs` in all."""
    case = basis.case
    tallies = tallies_of(findings)
    if VANS not in tallies:
        vans = findings.get(Key("vans"))
        raise InputError(vans.error if vans else "The brief was stopped before the vans had a plan to compare with.")
    days = [day for draw in range(draws) if (day := standings_of(findings, draw)).keys() == tallies.keys()]
    sensitivities = [found for each in ASSUMPTIONS if (found := sensitivity(findings, each, case))]
    ahead = leaders(days[0])
    return Brief(
        title=title,
        description=description,
        verdict=verdict(days, sensitivities, case),
        cautions=tuple(_cautions(basis, findings, runs)),
        headings=tuple(Heading(scheme.title, scheme.colour, scheme in ahead) for scheme in tallies),
        rows=rows_of([Column(scheme=scheme, tally=tally, days=days, case=case) for scheme, tally in tallies.items()]),
        panels=tuple(_panel(found, case) for found in sensitivities),
        sketch=_sketch(ahead[0], basis, findings),
        premises=premises(basis),
        method=" ".join(_method(basis, len(days))).strip(),
    )
