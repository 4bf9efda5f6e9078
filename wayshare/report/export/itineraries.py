"""Itineraries for a spreadsheet."""

from datetime import timedelta

from wayshare.files.sheet_writing import Value, csv_bytes, xlsx_bytes
from wayshare.report.export import features
from wayshare.report.view import Figure, Report, Side
from wayshare.scenario.loader import Scenario

_STEP_HEADERS: list[Value] = ["id", "kind", "time", "step"]
_UNITS = {"metres": " (m)", "seconds": " (s)", "kg": " (kg)"}


def csv(scenario: Scenario, report: Report) -> bytes:
    """The map's credit has a column, so that every row stays a step."""
    rows = [[name, *step] for name, side in features.sides(report).items() for step in _steps(side)]
    if credit := scenario.area.attribution:
        return csv_bytes([["side", *_STEP_HEADERS, "map data"], *([*row, credit] for row in rows)])
    return csv_bytes([["side", *_STEP_HEADERS], *rows])


def xlsx(scenario: Scenario, report: Report) -> bytes:
    sides = features.sides(report)
    figures: list[list[Value]] = [["figure", *(side.title for side in report.parts)]]
    figures += [[_label(row[0]), *(round(figure.value, 3) for figure in row)] for row in report.figure_rows]
    notes = report.verdict, *filter(None, [report.why]), report.standing, *report.notes, scenario.area.attribution
    figures += [[text, *[None] * len(report.parts)] for text in (None, *filter(None, notes))]
    unserved: list[list[Value]] = [["side", "id", "count", "reason"]]
    unserved += [[name, x.id, x.count or 1, x.reason] for name, side in sides.items() for x in side.plan.unserved]
    titles = ("Itineraries", "Baseline itineraries", "Vans-only itineraries")
    sheets = {title: [_STEP_HEADERS, *_steps(side)] for title, side in zip(titles, report.parts)}
    sheets |= {"Figures": figures, "Legs": _legs(scenario, report), "Unserved": unserved}
    further = {"Stops": _stops(report), "Rides": _rides(scenario, report), "Relay points": _holdings(report.together)}
    return xlsx_bytes(sheets | {title: rows for title, rows in further.items() if rows[1:]})


def _legs(scenario: Scenario, report: Report) -> list[list[Value]]:
    rows: list[list[Value]] = [["side", "route", "leg", "with", "start", "end", "depart", "arrive", "metres", "mode"]]
    for leg in features.legs(scenario, report):
        times = (_time(leg.depart_seconds), _time(leg.arrive_seconds))
        mode = leg.mode and leg.mode.value
        rows.append([leg.side, leg.route, leg.leg, ", ".join(leg.riders), leg.start, leg.end, *times, leg.metres, mode])
    return rows


def _stops(report: Report) -> list[list[Value]]:
    rows: list[list[Value]] = [["side", "route", "cargo", "start", "end", "stop"]]
    for stop in features.stops(report):
        rows.append([stop.side, stop.route, stop.cargo, _time(stop.start_seconds), _time(stop.end_seconds), stop.text])
    return rows


def _rides(scenario: Scenario, report: Report) -> list[list[Value]]:
    calls_at = {line["id"]: line["calls_at"] for line in scenario.document.get("lines") or ()}
    rows: list[list[Value]] = [["parcel", "line", "from", "to", "depart", "arrive"]]
    for ride in sorted(report.plan.rides, key=lambda ride: ride.depart):
        points = calls_at[ride.line]
        rows.append([ride.parcel, ride.line, points[ride.on], points[ride.off], _time(ride.depart), _time(ride.arrive)])
    return rows


def _holdings(side: Side) -> list[list[Value]]:
    rows: list[list[Value]] = [["relay point", "handoffs", "parcels at its fullest", "first at"]]
    return rows + [[x.name, x.handoffs, x.fullest, _time(x.time)] for x in side.holdings]


def _steps(side: Side) -> list[list[Value]]:
    return [
        [itinerary.id, itinerary.noun, _time(step.time), step.text]
        for itinerary in side.itineraries
        for step in itinerary.steps
    ]


def _time(seconds: float) -> timedelta | float:
    """Hours run on past 24. Beyond what a spreadsheet shows as a time, it is seconds."""
    return timedelta(seconds=int(seconds + 1e-6)) if 0 <= seconds < 1e9 else seconds


def _label(figure: Figure) -> str:
    unit = f" ({figure.currency})" if figure.currency else _UNITS.get(figure.unit, "")
    return figure.label + unit + ("" if figure.of is None else f" (of {figure.of})")
