"""The experiments of the delegation paper: its two integer programs, in size and in time."""

import time
from statistics import geometric_mean

from benchmarks.common import print_table
from benchmarks.delegation.tables import SIZES, program_sizes
from benchmarks.papers.runs import Row, Setting
from tests.delegation.generators import paper_problem
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.delegation.paper.programs import PaperProgram
from wayshare.solvers.delegation.problem import Delegation


def _solve(problem: Delegation, method: str, limit: float) -> float | None:
    """CPU seconds to build and solve the program as printed, with no cuts for deadlocks. None if time ran out."""
    began = time.process_time()
    budget = Budget(seconds=limit)
    PaperProgram(problem, method).draw(budget)
    return time.process_time() - began if budget.elapsed < 0.98 * limit else None


def _time_row(large: int, capacity: int, setting: Setting) -> Row:
    count = setting.samples or 3
    problems = [paper_problem(large, capacity, setting.seed * count + draw, setting.side) for draw in range(count)]
    runs = [[_solve(problem, method, setting.limit or 5.0) for problem in problems] for method in ("ip-na", "ip-a")]
    solved = (f"{sum(cpu is not None for cpu in own)} of {count}" for own in runs)
    both = [(named, counted) for named, counted in zip(*runs) if named is not None and counted is not None]
    if not both:
        return [f"{large} x {capacity}", *solved, "-", "-", "-"]
    named, counted = map(geometric_mean, zip(*both))
    return [f"{large} x {capacity}", *solved, f"{named:.2g}", f"{counted:.2g}", f"{named / counted:.2g}"]


def print_tables(setting: Setting) -> None:
    print_table(
        "Delegation: variables / constraints on a 10 x 10 grid.",
        ["large x capacity", "IP-NA", "IP-A", "platoon program"],
        program_sizes(),
    )
    print_table(
        f"Delegation on {setting.side} x {setting.side} grids: geometric mean CPU seconds, where both finish in time.",
        ["large x capacity", "IP-NA solves", "IP-A solves", "IP-NA", "IP-A", "IP-NA / IP-A"],
        (_time_row(large, capacity, setting) for large, capacity in SIZES),
    )
