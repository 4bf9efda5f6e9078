"""Why a scenario's lines bring nothing."""

from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.wording import clock_text, count_text
from wayshare.solvers.relay.problem import Line, Parcel, Relay


def _runs_in_time(line: Line, parcel: Parcel) -> bool:
    """Whether a run goes from one call to a later one within the parcel's window."""
    for run in line.runs:
        is_aboard = False
        for arrives, departs in run:
            if is_aboard and arrives is not None and arrives <= parcel.latest:
                return True
            is_aboard = is_aboard or (departs is not None and departs >= parcel.earliest)
    return False


def about_lines(problem: Relay, plan: Plan) -> str:
    if riders := len({ride.parcel for ride in plan.rides}):
        return f"The lines take {count_text(riders, 'parcel')}, but the carriers do as well without them."
    times = [time for line in problem.lines for run in line.runs for call in run for time in call if time is not None]
    if not times:
        return 'The lines have no "runs". Add some.'
    windows = {(parcel.earliest, parcel.latest): parcel for parcel in problem.parcels}
    if not any(_runs_in_time(line, parcel) for parcel in windows.values() for line in problem.lines):
        hours = f"{clock_text(min(times))} to {clock_text(max(times))}"
        return f"The lines run from {hours}, but no run fits a parcel's window. Widen the windows, or add runs."
    if min(parcel.size for parcel in problem.parcels) > max(line.capacity for line in problem.lines):
        return 'No parcel fits the "capacity" of a line. Raise it.'
    if problem.max_handoffs is not None and problem.max_handoffs < 2:
        return (
            f'No parcel rides a line. From door to door a ride takes two handoffs, and "max_handoffs" is '
            f"{problem.max_handoffs}. Raise it, or leave it out."
        )
    return (
        "No ride on a line was found that helps. A parcel needs someone to bring it to a stop before a run leaves, and "
        "to take it on from a later one: put relay points at stops near its ends."
    )
