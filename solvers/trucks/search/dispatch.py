"""A dispatcher's plan, a truck at a time: valid by construction, for windows that no Euler tour keeps by chance."""

import numpy as np
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.flow import Flow
from wayshare.solvers.trucks.instance import Round
from wayshare.solvers.trucks.transport import Transport


def dispatch(flow: Flow, priced: Transport, urgency: float, budget: Budget) -> list[Round] | None:
    """Each truck starts with the load that is due first, then takes the next that costs least and fits.

    A load costs the surcharge of the haul to it, the wait for it, and `urgency` times the time it has to spare.
    None if the budget is spent first.
    """
    haulage, surcharge = flow.haulage, flow.surcharge(priced)
    through = haulage.length + haulage.distance[haulage.destination, 0]
    due = np.minimum(haulage.due, haulage.ready.max() + min(haulage.reach, haulage.loaded))
    left, waiting = haulage.count.copy(), np.argsort(due, kind="stable")
    rounds: list[Round] = []
    while len(waiting := waiting[left[waiting] > 0]):
        if budget.spent:
            return None
        origin, column, ready = haulage.origin[waiting], flow.column[waiting], haulage.ready[waiting]
        last_start, last_mile = haulage.due[waiting] + TOLERANCE, haulage.reach - through[waiting] + TOLERANCE
        base, at, driven, now = urgency * due[waiting], 0, 0.0, 0.0
        hauls, lanes = haulage.distance[0][origin], []
        while base[at] < np.inf:
            lane = int(waiting[at])
            lanes.append(lane)
            left[lane] -= 1
            if not left[lane]:
                base[at] = np.inf
            driven += hauls[at] + haulage.length[lane]
            now = max(now + hauls[at], ready[at]) + haulage.length[lane]
            hauls = haulage.distance[haulage.destination[lane]][origin]
            cost = base + surcharge[flow.row[lane]][column] + 0.5 * np.maximum(ready - hauls - now, 0)
            cost[(now + hauls > last_start) | (driven + hauls > last_mile)] = np.inf
            if cost[at := int(cost.argmin())] == np.inf:
                break
        rounds.append(lanes)
    return rounds
