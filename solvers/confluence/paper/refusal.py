"""Saying no at once, rather than running out of time or memory."""

from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, duration_text

MEMORY = 1.5e9  # bytes
_LONGEST_RUN = 86_400.0  # seconds, where there is no time limit


def search_seconds(instance: Instance) -> float:
    """About how long one run of Dijkstra's algorithm takes."""
    return 2e-5 + 2e-8 * (len(instance.network) + len(instance.network.out.other))


def refuse_beyond(method: str, instance: Instance, budget: Budget, seconds: float, memory: float, instead: str) -> None:
    """`seconds` and `memory` are what the method would need, at a low estimate."""
    size = f"{count_text(len(instance), 'traveller')} on {count_text(len(instance.network), 'junction')}"
    if memory > MEMORY:
        need = f"more than the {MEMORY / 1e9:g} GB of memory that it may use"
        remedy = ""
    elif seconds > _LONGEST_RUN:
        need = "more than a day"
        remedy = ""
    elif seconds > max(budget.seconds, 1.0):
        need = f"about {duration_text(seconds)}, and the time limit is {duration_text(budget.seconds)}"
        remedy = "raise the time limit, "
    else:
        return
    raise InputError(
        f'For {size}, method "{method}" needs {need}. Use method "{instead}", {remedy}or take fewer travellers.'
    )
