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
    plan, rows = report.plan, [("", *(side.title for side in report.parts))]
    rows += [(row[0].label, *(figure.text for figure in row)) for row in report.figure_rows]
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = [
        report.verdict,
        f"{report.proof} Method {plan.method}, {plan.seconds:.3g} s.",
        *([report.worse_off] if report.worse_off else []),
        "",
        *("   ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows),
        *_some("On the way:", [event.text for event in report.together.events if event.time is not None]),
        *_some(
            f"{count_text(plan.unserved_count, report.look.cargo)} not delivered:",
            [f"{entry.id}: {entry.reason}" for entry in plan.unserved],
        ),
    ]
    return "\n".join(map(printable, lines))
