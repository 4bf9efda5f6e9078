"""A running solve in words."""

from wayshare.report.view import amount_text
from wayshare.solvers.core.budget import Progress
from wayshare.solvers.core.plan import Unit


def progress_text(progress: Progress, seconds: float, unit: Unit, currency: str = "") -> str:
    if progress.cost is None:
        return f"{seconds:.0f} s: looking for a first plan"
    text = f"{seconds:.0f} s: best so far {amount_text(progress.cost, unit, currency)}"
    if progress.unserved:
        text += f", with {progress.unserved:,} unserved"
    if progress.bound is None:
        return text
    return f"{text}; none can be below {amount_text(progress.bound, unit, currency)}"
