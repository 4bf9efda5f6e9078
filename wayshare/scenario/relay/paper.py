"""A relay scenario as the papers pose it, so that their own methods take it."""

from wayshare.scenario.columns import columns
from wayshare.scenario.edits import with_values
from wayshare.scenario.fields import Document
from wayshare.scenario.relay.model import RelayModel
from wayshare.scenario.switching import Switched, switched
from wayshare.solvers.core.wording import names_text

_BEYOND_THE_PAPERS = ("vans", "lines", "service_seconds", "max_handoffs")


def as_in_the_papers(document: Document) -> Switched:
    """At a steady speed, for the least distance. Named relay points give way to one in the middle of each way."""
    steady, notices = switched(document, None)
    dropped = [key for key in _BEYOND_THE_PAPERS if steady.get(key) not in (None, [])]
    values: Document = dict.fromkeys(dropped) | {"rules": "paper"}
    if steady.get("objective") != "distance":
        values["objective"] = None
    if steady.get("relay_points") and steady.get("points_per_parcel") is None:
        values["points_per_parcel"] = 1
    left_out = f" Left out: {names_text([columns(RelayModel)[key].title for key in dropped])}." if dropped else ""
    notice = f"The aim is now the least distance, by the paper's rules.{left_out} Undo brings back what was there."
    return Switched(with_values(steady, values), (notice, *notices))
