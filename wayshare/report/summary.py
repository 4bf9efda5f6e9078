"""A report as plain text, for a terminal or a message."""

import re

from wayshare.report.view import Itinerary, Report
from wayshare.solvers.core.wording import clock_text, count_text

_MOST = 8  # lines of one sort


def printable(line: str) -> str:
    """Without control characters, by which a name could steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)


def _some(heading: str, lines: list[str]) -> list[str]:
    more = [f"and {len(lines) - _MOST:,} more"] if len(lines) > _MOST else []
    return ["", heading, *(f"  {line}" for line in lines[:_MOST] + more)] if lines else []


def itinerary_text(itinerary: Itinerary) -> str:
    """To be handed to whoever makes the trip."""
    figures = ", ".join(f"{figure.label.lower()} {figure.text}" for figure in itinerary.figures)
    steps = (f"{clock_text(step.time)}  {step.text}" for step in itinerary.steps)
    return "\n".join(map(printable, (f"{itinerary.id} ({itinerary.noun}): {figures}".rstrip(": "), "", *steps, "")))


def aligned(rows: list[tuple[str, ...]]) -> list[str]:
    """A table's lines: names to the left, and figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["   ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]


def summary(report: Report) -> str:
    plan = report.plan
    rows = [("", *(side.title for side in report.parts))]
    rows += [(row[0].label, *(figure.text for figure in row)) for row in report.figure_rows]
    lines = [
        report.verdict,
        *filter(None, [report.why]),
        f"{report.standing} Method {plan.method}, {plan.seconds:.3g} s.",
        *report.notes,
        "",
        *aligned(rows),
        *_some("On the way:", [event.text for event in report.together.events if event.time is not None]),
        *_some(
            "Relay points at their fullest:",
            [f"{x.name}: {count_text(x.fullest, 'parcel')}, at {clock_text(x.time)}" for x in report.together.holdings],
        ),
        *_some(
            f"{count_text(plan.unserved_count, report.presentation.cargo)} not delivered:",
            [f"{entry.id}: {entry.reason}" for entry in plan.unserved],
        ),
    ]
    return "\n".join(map(printable, lines))
