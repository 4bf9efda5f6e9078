"""From the runs' findings to each scheme's standing, to the schemes that lead, and to where that changes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wayshare.study.brief.assumptions import Assumption
from wayshare.study.brief.basis import Case
from wayshare.study.brief.runs import Finding, Key
from wayshare.study.brief.schemes import POSINGS, SCHEMES, VANS, PartName, Scheme
from wayshare.study.brief.tally import Tally

Findings = Mapping[Key, Finding]

_STEPS = 200  # from an assumption's own value to each of its ends
_ROUNDING = 1e-6  # of a cost


@dataclass(frozen=True)
class Standing:
    """All that the verdict rests on. `cost` and `noise` are for each parcel that is delivered."""

    cost: float
    noise: float
    delivered: int
    is_used: bool


Standings = Mapping[Scheme, Standing]


class Turn(NamedTuple):
    """From this value of an assumption on, away from its own, the verdict names another scheme."""

    value: float
    scheme: Scheme


@dataclass(frozen=True, kw_only=True)
class Sensitivity:
    """The `standings` at each of the `values`, which rise from the assumption's low end to its high one.

    If it `lacked_time`, a search at one of the ends was cut short with parcels left, and it has only the vans.
    """

    assumption: Assumption
    own: float
    values: list[float]
    standings: list[Standings]
    turns: list[Turn]
    lacked_time: bool


def standing_of(scheme: Scheme, tally: Tally) -> Standing:
    return Standing(tally.each(tally.cost), tally.each(tally.noise), tally.delivered, scheme.takes(tally) > 0)


def _rank(standing: Standing) -> tuple[float, float]:
    return -standing.delivered, round(standing.cost, 9)


def best_source(scheme: Scheme, findings: Findings, draw: int = 0) -> tuple[Finding, PartName] | None:
    """Of the parts that show a scheme on one day, the best."""
    found = [(findings.get(Key(posing, draw)), part) for posing, part in scheme.sources]
    solved = [(finding, part) for finding, part in found if finding and finding.tallies]
    best = min(solved, key=lambda each: _rank(standing_of(scheme, each[0].tallies[each[1]])), default=None)
    if best and scheme.else_vans and not scheme.takes(best[0].tallies[best[1]]):
        return best_source(VANS, findings, draw)
    return best


def tallies_of(findings: Findings, draw: int = 0) -> dict[Scheme, Tally]:
    sources = {scheme: best_source(scheme, findings, draw) for scheme in SCHEMES}
    return {scheme: source[0].tallies[source[1]] for scheme, source in sources.items() if source}


def standings_of(findings: Findings, draw: int = 0) -> dict[Scheme, Standing]:
    return {scheme: standing_of(scheme, tally) for scheme, tally in tallies_of(findings, draw).items()}


def is_tie(ours: Standing, theirs: Standing) -> bool:
    """Whether the dearer may yet catch up. More search for the cheaper could only widen its lead."""
    dearer = max(ours, theirs, key=lambda standing: standing.cost)
    return abs(ours.cost - theirs.cost) <= dearer.noise + _ROUNDING * dearer.cost


def saving(ours: Standing, vans: Standing) -> float | None:
    """None for a scheme that delivers less than the vans do, since leaving parcels behind is no saving."""
    return 1 - ours.cost / vans.cost if vans.cost and ours.delivered >= vans.delivered else None


def contenders(standings: Standings) -> list[Scheme]:
    """Those that are in use and deliver as much as the vans, the cheapest first."""
    fit = [x for x, own in standings.items() if own.is_used and own.delivered >= standings[VANS].delivered]
    return sorted(fit or [VANS], key=lambda scheme: standings[scheme].cost)


def leaders(standings: Standings) -> list[Scheme]:
    """The cheapest and all that tie with it, the simplest first."""
    fit = contenders(standings)
    return [scheme for scheme in SCHEMES if scheme in fit and is_tie(standings[scheme], standings[fit[0]])]


def is_solved_again(posing: str, assumption: Assumption) -> bool:
    return any(each.key == posing and each.has & assumption.about for each in POSINGS)


def tried(assumption: Assumption, case: Case) -> list[float]:
    """The values at which there are runs of their own."""
    own = assumption.value(case)
    return [end for end in assumption.ends(own, case) if end != own]


def _variants(scheme: Scheme, findings: Findings, assumption: Assumption, value: float) -> Iterator[Tally]:
    """The scheme's plans at another value."""
    for posing, part in scheme.sources:
        key = Key(posing, 0, assumption.key, value) if is_solved_again(posing, assumption) else Key(posing)
        if key in findings and findings[key].tallies:
            yield findings[key].tallies[part]


def _repriced(tally: Tally, price: str, paid: float, value: float) -> float:
    """The cost of a plan that was made when the price was `paid`."""
    return tally.cost + tally.spent[price].change(paid, value)


def _by_price(
    scheme: Scheme, findings: Findings, assumption: Assumption, own: float, values: Sequence[float]
) -> list[Standing]:
    """A plan keeps the rules at any price. So at each value, the best of all plans that were found at any counts.

    A later search also gains what owes nothing to the price. What it has gained at the own price is not credited.
    """
    first = tallies_of(findings)[scheme]
    plans = [(first, own, 0.0)]
    for key, finding in sorted(findings.items()):
        for posing, part in scheme.sources:
            if (key.posing, key.assumption) == (posing, assumption.key) and finding.tallies:
                tally = finding.tallies[part]
                luck = max(first.cost - _repriced(tally, assumption.key, key.value, own), 0.0)
                plans.append((tally, key.value, luck))

    def at(value: float) -> Iterator[Standing]:
        for tally, paid, luck in plans:
            if tally.delivered == first.delivered:
                cost = _repriced(tally, assumption.key, paid, value) + luck
                yield replace(standing_of(scheme, tally), cost=tally.each(cost), noise=first.each(first.noise))

    return [min(at(value), key=_rank) for value in values]


def _between(
    scheme: Scheme, findings: Findings, assumption: Assumption, case: Case, values: Sequence[float]
) -> list[Standing]:
    """On straight lines between the values that were tried."""
    own = standings_of(findings)[scheme]
    points = {assumption.value(case): own}
    for value in tried(assumption, case):
        found = [standing_of(scheme, tally) for tally in _variants(scheme, findings, assumption, value)]
        points[value] = min(found, key=_rank)

    def at(value: float) -> Standing:
        if value in points:
            return points[value]
        low, high = next((low, high) for low, high in pairwise(sorted(points)) if low < value < high)
        cost = float(np.interp(value, (low, high), (points[low].cost, points[high].cost)))
        nearest = points[low if value - low < high - value else high]
        return Standing(cost, own.noise, nearest.delivered, points[low].is_used or points[high].is_used)

    return list(map(at, values))


def sensitivity(findings: Findings, assumption: Assumption, case: Case) -> Sensitivity | None:
    """None until every run that it needs has a plan."""
    own = assumption.value(case)
    ends = tried(assumption, case)
    posings = [key.posing for key, finding in findings.items() if key == Key(key.posing) and finding.tallies]
    needed = [Key(x, 0, assumption.key, end) for x in posings if is_solved_again(x, assumption) for end in ends]
    if not needed or not all(key in findings and findings[key].tallies for key in needed):
        return None
    lacked_time = any(findings[key].lacked_time for key in needed)
    schemes = [VANS] if lacked_time else list(standings_of(findings))
    outward = [np.linspace(own, end, _STEPS + 1).tolist() for end in ends]
    values = sorted({value for way in outward for value in way})
    curves = {
        scheme: _by_price(scheme, findings, assumption, own, values)
        if assumption.is_price
        else _between(scheme, findings, assumption, case, values)
        for scheme in schemes
    }
    standings = {x: {scheme: curve[n] for scheme, curve in curves.items()} for n, x in enumerate(values)}
    chosen = leaders(standings[own])[0]
    turns = []
    for way in outward:
        named = (Turn(value, leaders(standings[value])[0]) for value in way)
        if turn := next((turn for turn in named if turn.scheme != chosen), None):
            turns.append(turn)
    return Sensitivity(
        assumption=assumption,
        own=own,
        values=values,
        standings=[*standings.values()],
        turns=turns,
        lacked_time=lacked_time,
    )
