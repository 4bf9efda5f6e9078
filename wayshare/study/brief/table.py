"""The schemes side by side. To add a row, list it in `ROWS`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from wayshare.report.assumptions import span_text
from wayshare.report.brief.content import Cell, Row
from wayshare.report.view import amount_text, money_text, percent_text
from wayshare.scenario.demand.settings import people_asked
from wayshare.scenario.rates import Payee, costs_of, currency_of, rate_of
from wayshare.solvers.core.wording import count_text, length_text
from wayshare.solvers.routing.modes import Mode
from wayshare.study.brief.basis import Case
from wayshare.study.brief.judging import Standings, is_tie, saving
from wayshare.study.brief.schemes import VANS, Scheme
from wayshare.study.brief.tally import Tally
from wayshare.study.days_wording import share_text


@dataclass(frozen=True, kw_only=True)
class Column:
    """A scheme, with its `tally` on the scenario's own day. `days` have all schemes' standings, that day's first."""

    scheme: Scheme
    tally: Tally
    days: Sequence[Standings]
    case: Case

    def money(self, amount: float) -> str:
        return money_text(amount, currency_of(self.case.document))


def _cost(column: Column) -> Cell:
    standing = column.days[0][column.scheme]
    return Cell(
        column.money(standing.cost) if standing.delivered else "", "" if standing.is_used else column.scheme.idle
    )


def _saving(column: Column) -> Cell:
    own = column.days[0][column.scheme]
    vans = column.days[0][VANS]
    if column.scheme is VANS or not vans.cost:
        return Cell()
    if (share := saving(own, vans)) is None:
        return Cell("none", "it delivers less")
    if is_tie(own, vans):
        return Cell("a tie", percent_text(share)) if own.is_used else Cell("none")
    return Cell(percent_text(share))


def _spread(column: Column) -> Cell:
    days = [day for day in column.days if column.scheme in day]
    if len(days) < 2:
        return Cell()
    shares = [share for day in days if (share := saving(day[column.scheme], day[VANS])) is not None]
    saved = f"saving {span_text(shares, percent_text)}" if shares and column.scheme is not VANS else ""
    return Cell(span_text([day[column.scheme].cost for day in days], column.money), saved)


def _delivered(column: Column) -> Cell:
    parcels = len(column.case.document["parcels"])
    if all(standing.delivered == parcels for standing in column.days[0].values()):
        return Cell()
    return Cell(f"{column.tally.delivered:,} of {parcels:,}")


def _real_day(column: Column) -> Cell:
    repairs = column.tally.repairs
    if not repairs:
        return Cell()
    added = column.money(column.tally.each(repairs.extra))
    unrepaired = f"{share_text(repairs.as_planned)} if nobody steps in; repairs are {added} of the cost"
    return Cell(f"{share_text(repairs.on_time)} on time", unrepaired)


def _co2(column: Column) -> Cell:
    return Cell(amount_text(column.tally.each(column.tally.figures.get("co2", 0.0)), "kg"))


def _vehicles(column: Column) -> Cell:
    return Cell(count_text(int(column.tally.figures["vans_used"]), column.scheme.vehicle))


def _lockers(column: Column) -> Cell:
    sizes = list(column.tally.lockers.values())
    if not sizes:
        return Cell()
    boxes = "box" if max(sizes) == 1 else "boxes"
    return Cell(f"{len(sizes):,}", f"of {span_text(sizes, '{:,}'.format)} {boxes}, {sum(sizes):,} in all")


def _riding(column: Column) -> Cell:
    figures = column.tally.figures
    if not figures.get("by_line"):
        return Cell()
    return Cell(count_text(int(figures["by_line"]), "parcel"), f"on {count_text(int(figures['runs_used']), 'run')}")


def _people(column: Column) -> Cell:
    figures = column.tally.figures
    if not column.scheme.has_crowd:
        return Cell()
    document = column.case.document
    asked = people_asked(document)
    among = f"of {len(document['carriers']):,} willing" + (f", {asked:,} asked" if asked else "")
    return Cell(f"{figures['carriers_used']:,.0f}", among)


def _earnings(column: Column) -> Cell:
    tally = column.tally
    if not tally.by_crowd:
        return Cell()
    return Cell(f"{column.money(tally.figures['earned'])} each", f"for {count_text(tally.by_crowd, 'parcel')} in all")


def _trips(column: Column) -> Cell:
    walks = column.tally.walks
    if not walks:
        return Cell("none")
    per_km = rate_of(costs_of(column.case.document), Payee(Mode.DRIVE), "co2_g_per_km")
    driven = amount_text(column.tally.each(2 * sum(walks) * per_km / 1e6), "kg")
    by_car = f"; by car, {driven} more CO2 a parcel" if per_km else ""
    return Cell(count_text(len(walks), "walk"), f"of {length_text(2 * fmean(walks))} there and back, unpaid{by_car}")


ROWS: dict[str, Callable[[Column], Cell]] = {
    "Cost of a parcel": _cost,
    "Saving against vans to the door": _saving,
    "Over all days drawn": _spread,
    "On a real day": _real_day,
    "Parcels delivered": _delivered,
    "CO2 of a parcel": _co2,
    "Vehicles": _vehicles,
    "Lockers": _lockers,
    "On a bus or tram": _riding,
    "People who take part": _people,
    "They earn": _earnings,
    "Recipients' own trips": _trips,
}


def rows_of(columns: Sequence[Column]) -> tuple[Row, ...]:
    """A row that says nothing of any scheme is left out."""
    rows = (Row(label, tuple(map(cell, columns))) for label, cell in ROWS.items())
    return tuple(row for row in rows if any(cell.text for cell in row.cells))
