"""The size of the platoon program, to set beside those of the two delegation programs."""

import numpy as np

from wayshare.solvers.platoon.corridors import Corridors
from wayshare.solvers.platoon.exact.untimed import untimed_program
from wayshare.solvers.platoon.problem import Platoon


def full_size(problem: Platoon) -> dict[str, int]:
    """The numbers of variables and constraints of the program as the paper has it: no clock, and every arc."""
    arcs = len(problem.network.out.other)
    count = len(problem.vehicles)
    first = np.arange(count + 1, dtype=np.int32) * arcs
    nowhere = np.zeros(arcs * count)
    corridors = Corridors(first, np.tile(np.arange(arcs, dtype=np.int32), count), nowhere, nowhere, True)
    return untimed_program(problem, corridors, corridors.arc.astype(np.intp)).program.size
