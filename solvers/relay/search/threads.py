"""One annealing, as Python drives it: its accepted state, its incumbent, and a state for each thread."""

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.threads import side_by_side
from wayshare.solvers.relay.search.annealing import Epoch, anneal
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.sharing import ITERATIONS, make_shared
from wayshare.solvers.relay.search.state import State
from wayshare.solvers.relay.search.workspace import make_workspace


class Annealing:
    def __init__(self, data: SearchData, empty: State, *, threads: int, seed: int) -> None:
        self._data = data
        self._shared = make_shared(empty)
        self._seed = seed
        self._workspaces = [make_workspace(data, empty) for _ in range(threads)]
        self._states: list[State] = []

    @property
    def incumbent(self) -> State:
        return self._shared.incumbent

    @property
    def score(self) -> tuple[float, ...]:
        """The incumbent's. It is rounded, so that noise in a sum decides nothing."""
        return tuple(self._shared.score.round(5).tolist())

    @property
    def left(self) -> NDArray[np.bool_]:
        """Which parcels the accepted state does not carry."""
        return np.asarray(self._shared.accepted.parcels["legs"] == 0)

    def start(self, state: State, epoch: Epoch, flag: Flag) -> bool:
        """Go to a state, time it, and work for an epoch on one thread. False if it has no timetable."""
        state = state.copy()
        state.carriers["key"] = 0  # so that every route counts as changed
        self.incumbent.carriers["change"] = -1
        self._shared = self._shared._replace(accepted=state.copy())
        self._states = [state]
        self._shared.counts[ITERATIONS] = -1
        timed = self._anneal(0, epoch, flag)
        self._states += [state.copy() for _ in self._workspaces[1:]]
        for workspace in self._workspaces:
            workspace.counts["changes"] = self._workspaces[0].counts["changes"]
        return timed

    def offer(self, prizes: Floats) -> None:
        """Set what each parcel is worth in a guided epoch."""
        for state in self._states:
            state.parcels["income"] = prizes

    def work(self, epoch: Epoch, flag: Flag) -> None:
        """All threads share the epoch's iterations."""
        self._shared.counts[ITERATIONS] = 0
        side_by_side(lambda thread: self._anneal(thread, epoch, flag), range(len(self._states)))

    def _anneal(self, thread: int, epoch: Epoch, flag: Flag) -> bool:
        seed = self._seed = hash((self._seed, thread))
        epoch = epoch._replace(seed=seed % 2**31)
        return anneal(self._data, self._states[thread], self._shared, self._workspaces[thread], epoch, flag)
