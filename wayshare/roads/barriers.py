"""Whom a barrier on a street stops."""

from collections.abc import Mapping

from wayshare.roads.access import ACCESS_KEYS, SIGNED, bars, first_given
from wayshare.solvers.routing.modes import Mode

_GATES = {"gate", "sliding_gate", "wicket_gate", "hampshire_gate", "bump_gate", "door", "entrance", "sally_port"}
_BOOMS = {"lift_gate", "swing_gate", "sliding_beam", "toll_booth", "border_control", "checkpoint"}
_NO_OBSTACLE = {"no", "cattle_grid", "height_restrictor", "arch", "coupure", "spikes", "kerb"}
_WALLS = {"wall", "fence", "hedge", "retaining_wall", "city_wall"}
_FOR_WALKERS = {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}


def stops(tags: Mapping[str, str], mode: Mode) -> bool:
    """A mode's own access tag decides. Without one, a gate is open unless it is locked or private.

    A boom is a gate for cars alone. Any other barrier stops cars, a stile stops cyclists too, and a wall stops all.
    """
    kind = tags.get("barrier", "no").split(";")[0].strip().lower()
    if kind == "no":
        return False
    own = first_given(tags, ACCESS_KEYS[mode][:-1])
    if bars(own):
        return True
    is_locked = tags.get("locked") == "yes"
    if own in SIGNED:
        return is_locked and mode is Mode.DRIVE
    is_shut = is_locked or bars(tags.get("access", ""))
    if mode is Mode.DRIVE:
        is_raised = kind == "kerb" and tags.get("kerb") == "raised" and "highway" not in tags
        return is_shut or is_raised or kind not in _GATES | _BOOMS | _NO_OBSTACLE
    if kind in _WALLS or (kind in _FOR_WALKERS and mode is Mode.BIKE):
        return True
    return is_shut and kind in _GATES | _FOR_WALKERS
