"""A report as plain text, for a terminal."""

import re

from wayshare.report.view import Report
from wayshare.solvers.core.wording import count_text

_MOST = 8  # lines of one sort


def printable(line: str) -> str:
    """Without control characters, by which a name could steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)


def _some(heading: str, lines: list[str]) -> list[str]:
    more = [f"and {len(lines) - _MOST:,} more"] if len(lines) > _MOST else []
    return ["", heading, *(f"  {line}" for line in lines[:_MOST] + more)] if lines else []


def summary(report: Report) -> str:
    sides, plan = (report.together, report.apart), report.plan
    rows = [("", *(side.title for side in sides))]
    rows += [(a.label, a.text, b.text) for a, b in report.figure_pairs]
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = [
        report.verdict,
        f"{report.proof} Method {plan.method}, {plan.seconds:.3g} s.",
        "",
        *(f"{label:<{widths[0]}}   {ours:>{widths[1]}}   {theirs:>{widths[2]}}" for label, ours, theirs in rows),
        *_some("On the way:", [event.text for event in report.together.events if event.time is not None]),
        *_some(
            f"{count_text(plan.unserved_count, report.look.cargo)} not delivered:",
            [f"{entry.id}: {entry.reason}" for entry in plan.unserved],
        ),
    ]
    return "\n".join(map(printable, lines))
