"""A relay's questions. All are in money against vans, which deliver what the crowd does not, so that runs compare."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

from wayshare.report.assumptions import hourly_text
from wayshare.report.view import money_text
from wayshare.scenario.demand.firm import depot_for
from wayshare.scenario.demand.town import mode_of
from wayshare.scenario.edits import free_name, items_of, with_values
from wayshare.scenario.fields import Document
from wayshare.scenario.loader import Scenario
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import junction_of
from wayshare.scenario.rates import caution, costs_of, rates_in_use, with_costs, with_defaults
from wayshare.scenario.relay.model import MOST_VANS
from wayshare.solvers.core.wording import count_text, names_text
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.routing.modes import Mode
from wayshare.study.questions.question import Conclusion, Curve, Question, Setup, counted, reaches, spread_text
from wayshare.study.rows import Row
from wayshare.study.summary import currency, saving
from wayshare.study.sweep import Sweep

_FEWEST_PARCELS = 20  # fewer say too little about a town, so as many as this are drawn in their place
_PARCELS_FOR_A_VAN = 10  # few, so that vans can deliver everything; one that is not used costs nothing
_BEATS = 0.05  # the crowd may leave all to the vans, so it never costs more: it beats them by a margin, or not at all
_PAYS = 0.01  # the saving below which handoffs are said to pay no longer


def with_assumed_vans(document: Document, scenario: Scenario, parcels: int) -> tuple[Document, str]:
    """With enough vans for so many parcels, at a depot among the scenario's trips; and the name of that place."""
    problem = scenario.problem
    area = scenario.area
    assert isinstance(problem, Relay)
    ends = [end for trip in problem.parcels or problem.carriers for end in (trip.origin, trip.destination)]
    depot = depot_for(document, area, ends)
    name = free_name("assumed van", {item["id"] for item in items_of(document)})
    vans = {"id": name, "depot": depot, "count": min(1 + parcels // _PARCELS_FOR_A_VAN, MOST_VANS)}
    junction = junction_of(area, depot, [Mode.DRIVE] if mode_of(document) else [])
    return with_defaults(document) | {"vans": [vans]}, area.place_name(junction)


def _rates(document: Document) -> str:
    fee = money_text(costs_of(document).get("per_handoff") or 0, currency(document))
    return (
        f"An hour costs {hourly_text(document, van=True)} by van, and {hourly_text(document, van=False)} of a "
        f"carrier's detour. A handoff costs {fee}, unless that is what varies. {caution(document)}"
    ).strip()


def _setup(scenario: Scenario) -> Setup:
    """The scenario's parcels stay, as they are known; the crowd is not, and is drawn."""
    changes = {"objective": "money", "prices": None, "rules": None, "candidates": None}
    document = with_costs(with_values(scenario.document, changes))
    parcels = max(len(document["parcels"]), _FEWEST_PARCELS)
    counts = {"carriers": max(len(document["carriers"]), 2 * _FEWEST_PARCELS)}
    if len(document["parcels"]) < _FEWEST_PARCELS:
        counts["parcels"] = parcels
    said = [] if "parcels" in counts else [f"Every draw has the scenario's own {count_text(parcels, 'parcel')}."]
    if not document.get("vans"):
        document, place = with_assumed_vans(document, scenario, parcels)
        said.append(f"The scenario has no vans, so as many as are needed start from {place}.")
    if points := len(document.get("relay_points") or ()):
        said.append(f"Parcels may change hands at its {count_text(points, 'relay point')}.")
    if not modes_of(document):
        said.append("It has no mode, so vans and carriers go at one steady speed, and all emit as cars or vans do.")
    return Setup(document, counts, (*said, _rates(document)), has_own_vans=bool(scenario.document.get("vans")))


def _with_handoffs(scenario: Scenario) -> Setup:
    setup = _setup(scenario)
    document = with_values(setup.document, {"max_handoffs": setup.document.get("max_handoffs") or None})
    return replace(setup, document=document)


def rounded(value: float) -> float:
    """To one figure, or from 100 on to two."""
    return float(f"{value:.1g}" if value < 100 else f"{value:.2g}")


def _carrier_counts(setup: Setup) -> list[float]:
    parcels = setup.counts.get("parcels") or len(setup.document["parcels"])
    return [min(rounded(parcels * share), 10_000) for share in (0.1, 0.25, 0.5, 1, 2)]


def _fees(setup: Setup) -> list[float]:
    """The pay for some minutes, which suits any currency."""
    people = rates_in_use(setup.document, "per_hour", van=False)
    vans = rates_in_use(setup.document, "per_hour", van=True)
    hour = max(people) or max(vans) or 1
    return [rounded(hour * minutes / 60) for minutes in (0, 1, 2.5, 5)]


def _by_van(sweep: Sweep, rows: Sequence[Row], row: Row) -> Row:
    """The run with the best plan by van alone for this run's parcels, so that no weak search flatters the crowd."""
    alike = [other for other in rows if other.run.seed == row.run.seed or "parcels" not in sweep.counts]
    return min(alike, key=lambda other: (other.vans_only_unserved, other.vans_only_cost))


def _each(cost: float | None, row: Row, unserved: int | None) -> float:
    """For each parcel that is delivered."""
    return (cost or 0.0) / max((row.cargo or 0) - (unserved or 0), 1)


def _against_vans(sweep: Sweep, rows: Sequence[Row]) -> Callable[[Row], float | None]:
    def saved(row: Row) -> float | None:
        vans = _by_van(sweep, rows, row)
        theirs = _each(vans.vans_only_cost, vans, vans.vans_only_unserved)
        if not theirs or (row.unserved or 0) > (vans.vans_only_unserved or 0):
            return None
        return 1 - _each(row.cost, row, row.unserved) / theirs

    return saved


def _beats_the_vans(curve: Curve) -> Conclusion:
    money = partial(money_text, currency=currency(curve.sweep.document))
    every = [r for rows in curve.rows for r in rows]

    def detail(position: int) -> str:
        ours = curve.rows[position]
        theirs = [_by_van(curve.sweep, every, row) for row in ours]
        cost = fmean(_each(row.cost, row, row.unserved) for row in ours)
        by_van = fmean(_each(row.vans_only_cost, row, row.vans_only_unserved) for row in theirs)
        words = [f"{money(cost)} a parcel against {money(by_van)}"] if curve.quotes_prices else []
        if emitted := sum(row.vans_only_co2_kg or 0 for row in theirs):
            change = sum(row.co2_kg or 0 for row in ours) / emitted - 1
            words.append(f"{abs(change):.0%} {'less' if change < 0 else 'more'} CO2")
        left = max(row.vans_only_unserved or 0 for row in theirs)
        figures = f" That is {', and '.join(words)}." if words else ""
        return figures + (f" Vans alone leave up to {count_text(left, 'parcel')}." if left else "")

    return reaches(curve, _BEATS, "cheaper than by van alone", detail)


def _handoffs_worth(curve: Curve) -> Conclusion:
    money = partial(money_text, currency=currency(curve.sweep.document))
    rows = curve.rows[0]
    handoffs = [row.handoffs or 0 for row in rows]
    worth = [((row.baseline_cost or 0) - (row.cost or 0)) / row.handoffs for row in rows if row.handoffs]
    if not worth:
        return (
            f"Nothing: at {curve.at(0)}, none was made in {count_text(len(rows), 'draw')}. More relay points, "
            "longer parcel trips or shorter detours would give them a use.",
            curve.chart,
        )
    made = names_text([f"{fmean(handoffs):.3g} are made in a draw", f"they save {curve.mean(0)} of the cost"])
    last = next((position for position, mean in enumerate(curve.means) if mean < _PAYS), None)
    limit = (
        f"They still save {curve.mean(-1)} at {curve.at(-1)}, the highest tried."
        if last is None
        else (f"At {curve.at(last)} they save less than {_PAYS:.0%}." if last else "")
    )
    found = f"A handoff saves {money(fmean(worth))} {spread_text(worth, money)}. At {curve.at(0)}, {made}."
    return f"{found} {limit}".strip(), curve.marked(0)


_AGAINST_VANS = "Saving on a parcel, against vans alone"

QUESTIONS = (
    Question(
        key="carriers",
        text="How many carriers does it take to beat the vans?",
        setup=_setup,
        varies="carriers",
        values=_carrier_counts,
        amount=counted("carrier"),
        measure=_against_vans,
        title=_AGAINST_VANS,
        conclude=_beats_the_vans,
    ),
    Question(
        key="detour",
        text="How much detour must they accept?",
        setup=_setup,
        varies="detour_minutes",
        values=lambda _: (1, 2, 5, 10, 20),
        amount=lambda minutes, _: f"{minutes:g} min of detour",
        measure=_against_vans,
        title=_AGAINST_VANS,
        conclude=_beats_the_vans,
    ),
    Question(
        key="handoff",
        text="What is a handoff worth?",
        setup=_with_handoffs,
        varies="per_handoff",
        values=_fees,
        amount=lambda fee, document: f"a fee of {money_text(fee, currency(document))}" if fee else "no fee",
        measure=lambda *_: saving,
        title="Saving against the same crowd and vans without handoffs",
        conclude=_handoffs_worth,
    ),
)
