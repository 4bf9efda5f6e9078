"""A running solve in words."""

from wayshare.solvers.core.budget import Progress
from wayshare.solvers.core.wording import length_text


def progress_text(progress: Progress, seconds: float) -> str:
    if progress.cost is None:
        return f"{seconds:.0f} s: looking for a first plan"
    text = f"{seconds:.0f} s: best so far {length_text(progress.cost)}"
    if progress.unserved:
        text += f", with {progress.unserved:,} unserved"
    return text if progress.bound is None else f"{text}; none can be below {length_text(progress.bound)}"
