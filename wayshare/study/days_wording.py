"""Many real days in words: a sentence, a row for each part of the plan, and the handoffs that fail most."""

from collections.abc import Callable, Iterator, Sequence
from statistics import fmean

from wayshare.report.steps import at
from wayshare.report.view import amount_text
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.relay.day.simulator import PartName
from wayshare.study.days import Days, Odds, range_of

TITLES: dict[PartName, str] = {"plan": "With relays", "baseline": "Without relays", "vans_only": "By van alone"}
_RIVALS: dict[PartName, str] = {"baseline": "the plan without relays", "vans_only": "the vans alone"}
_NAMED = 3  # handoffs


def share_text(share: float) -> str:
    """Never '100%' unless it is all."""
    return f"{min(share, 0.999):.1%}" if 0.99 < share < 1 - 1e-9 else f"{share:.0%}"


def _ranged(values: Sequence[float], text: Callable[[float], str]) -> str:
    mean, low, high = map(text, range_of(values))
    return mean if low == high else f"{mean} ({low} to {high})"


def odds_text(odds: Odds) -> str:
    return (
        f"Each carrier stays away on {100 * odds.absent:g}% of days, and else sets out {odds.late:g} min late on "
        "average. Vans and lines are never absent or late."
    )


def table(days: Days) -> list[tuple[str, ...]]:
    """Its header, and a row for each part."""

    def cost(value: float) -> str:
        return amount_text(value, days.unit, days.currency)

    rows = [("", "On time as planned", "On time, repaired", "Cost as planned", "Cost with repairs")]
    for name, part in days.parts.items():
        as_planned = _ranged(part.as_planned, share_text)
        repaired = _ranged(part.repaired, share_text) if part.repaired else ""
        with_repairs = _ranged(part.costs, cost) if part.costs else ""
        rows.append((TITLES[name], as_planned, repaired, cost(days.planned[name]), with_repairs))
    return [row if days.repaired_days else (*row[:2], row[3]) for row in rows]


def _against(days: Days, other: PartName) -> str:
    wins = share_text(days.wins(other))
    cheaper = share_text(days.is_cheaper(other))
    words = f"Relays beat {_RIVALS[other]} on {wins} of days"
    is_in_money = days.unit == "money"
    return (
        f"{words}, and cost less for a parcel on time on {cheaper}." if is_in_money and cheaper != wins else f"{words}."
    )


def sentence(days: Days) -> str:
    ours = days.parts["plan"]
    said = [f"With relays, {share_text(fmean(ours.as_planned))} of parcels arrive on time if nobody steps in."]
    if ours.repaired:
        cost, planned = (amount_text(x, days.unit, days.currency) for x in (fmean(ours.costs), days.planned["plan"]))
        said.append(f"With repairs {share_text(fmean(ours.repaired))} do, at {cost} a day against {planned} on paper.")
        said += [_against(days, other) for other in days.parts if other != "plan"]
    return " ".join(said)


def notes(days: Days) -> Iterator[str]:
    for handoff, share in days.fragile_handoffs()[:_NAMED]:
        who = f"{handoff.parcel} from {handoff.giver} to {handoff.taker}"
        yield f"As planned, the handoff of {who} {at(handoff.at)} fails on {share_text(share)} of days."
    yield odds_text(days.odds)
    played = f"{count_text(days.days, 'day')} were played as planned, and {days.repaired_days:,} with repairs."
    yield f"{played} In brackets is the range of eight days in ten."
    if days.repaired_days:
        yield "To beat another plan is to have more parcels on time after repairs, or as many for less."
