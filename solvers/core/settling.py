"""How far a search has settled, told by its late gains.

What the second half of a search gained is the estimate of what as much again would gain. That is its noise. A search
has settled if the noise is a small share of the cost, and nothing that counts before the cost has changed lately.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from wayshare.solvers.core.plan import Plan

SETTLED_SHARE = 0.01  # of the cost: the most noise that a settled search has
ROUGH_SHARE = 0.03  # with more noise than this share, a result is not fit to be compared
_STEPS_A_DOUBLING = 4


class _Mark(NamedTuple):
    level: int
    cost: float
    effort: float


class Gains:
    """A search's best results, against its effort. An effort of 1 is the least search that tells anything.

    Effort is counted in iterations, so a busy machine cannot make a search that hardly ran look settled.
    """

    def __init__(self) -> None:
        self.effort = 0.0
        self._marks: list[_Mark] = []

    def note(self, effort: float, cost: float, level: int = 0) -> None:
        """After so much more effort, it has found this cost. `level` comes before cost: unserved cargo, or trucks."""
        self.effort += effort
        if not self._marks or (level, cost) < self._marks[-1][:2]:
            self._marks.append(_Mark(level, cost, self.effort))

    def note_run(self, effort: float, cost: float, level: int = 0) -> None:
        """Likewise for a run of annealing, which shows what it has gained only as it ends.

        Shorter runs would have ended in between. Each doubling of the effort is taken to bring an equal part.
        """
        before = self.effort
        last = self._marks[-1] if self._marks else None
        if last and 0 < before < effort and last.cost < math.inf:
            growth = (before + effort) / before
            steps = math.ceil(_STEPS_A_DOUBLING * math.log2(growth))
            for step in range(1, steps):
                share = step / steps
                between = last.cost + share * (cost - last.cost), round(last.level + share * (level - last.level))
                self.note(before * growth**share - self.effort, *between)
        self.note(before + effort - self.effort, cost, level)

    @property
    def late_share(self) -> float:
        """What the second half of the search gained, as a share of the cost; 1 if it served more."""
        if not self._marks or self._halfway.level != self._marks[-1].level:
            return 1.0
        return (self._halfway.cost - self._marks[-1].cost) / (abs(self._marks[-1].cost) or 1.0)

    def note_pieces(self, pieces: Sequence["Gains"]) -> None:
        """Separate searches whose costs add up, taken as one that is as long as the shortest."""
        if effort := min(piece.effort for piece in pieces):
            self.note(effort / 2, sum(piece._halfway.cost for piece in pieces))
            self.note(effort / 2, sum(piece._marks[-1].cost for piece in pieces))

    @property
    def _halfway(self) -> _Mark:
        earlier = [mark for mark in self._marks if mark.effort <= self.effort / 2]
        return earlier[-1] if earlier else self._marks[0]

    def judged(self, part: Plan) -> Plan:
        """The part that this search ended in, with its `settled` and its `noise`."""
        if self.effort < 1 or self._halfway.cost == math.inf:
            return replace(part, settled=False, noise=None)
        halfway = self._halfway
        last = self._marks[-1]
        noise = abs(halfway.cost - last.cost)
        if part.bound is not None:
            noise = min(noise, max(part.cost - part.bound, 0.0))
        settled = halfway.level == last.level and noise <= SETTLED_SHARE * abs(part.cost)
        return replace(part, settled=bool(settled), noise=float(noise))


def with_proofs_settled(plan: Plan) -> Plan:
    """A part that is proven has settled, however short its search was."""
    if plan.status == "optimal":
        plan = replace(plan, settled=True, noise=0.0)
    return replace(
        plan,
        baseline=plan.baseline and with_proofs_settled(plan.baseline),
        vans_only=plan.vans_only and with_proofs_settled(plan.vans_only),
    )


def is_rough(part: Plan) -> bool:
    """Whether its search has plainly not settled, so that its figures tell of the time and not of the scenario."""
    if part.settled is not False:
        return False
    tolerated = ROUGH_SHARE * abs(part.cost - part.stats.get("own_cost", 0.0))
    serves_most = part.unserved_count <= part.stats.get("least_unserved", part.unserved_count)
    if serves_most and part.bound is not None and part.cost - part.bound <= tolerated:
        return False
    return not (part.noise and part.noise <= tolerated)
