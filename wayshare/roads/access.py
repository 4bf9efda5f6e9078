"""OpenStreetMap's keys and words for who may pass, which ways and barriers share."""

from collections.abc import Mapping, Sequence

from wayshare.solvers.routing.modes import Mode

ACCESS_KEYS = {  # the most specific first
    Mode.DRIVE: ("motorcar", "motor_vehicle", "vehicle", "access"),
    Mode.BIKE: ("bicycle", "vehicle", "access"),
    Mode.WALK: ("foot", "access"),
}
ONEWAY_KEYS = {mode: [f"oneway:{key}" for key in keys[:-1]] for mode, keys in ACCESS_KEYS.items()}
SIDES = ("forward", "backward")
SIDE_KEYS = {mode: [[f"{key}:{side}" for key in keys] for side in SIDES] for mode, keys in ACCESS_KEYS.items()}
SIGNED = {"yes", "designated", "official", "permissive", "destination", "dismount"}

_FOR_OTHERS = {"no", "private", "permit", "restricted", "military", "emergency", "use_sidepath"}
_FOR_OTHERS |= {"agricultural", "forestry", "psv", "bus", "taxi"}


def first_given(tags: Mapping[str, str], keys: Sequence[str]) -> str:
    for key in keys:
        if key in tags:
            return tags[key]
    return ""


def bars(access: str) -> bool:
    """Whether a value such as 'agricultural;forestry' keeps a way for others."""
    return bool(access) and all(part.strip() in _FOR_OTHERS for part in access.lower().split(";"))


def oneway_sign(oneway: str) -> int:
    word = oneway.lower()
    return 1 if word in ("yes", "true", "1", "f", "ft") else -1 if word in ("-1", "reverse", "t", "tf") else 0
