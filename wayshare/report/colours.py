"""One colour for each mover, the same on every map, timeline and itinerary."""

from collections.abc import Iterable

from wayshare.report.view import Presentation, Report
from wayshare.scenario.defaults import filled
from wayshare.scenario.fields import Document

# Okabe and Ito's colours, then some of Paul Tol's: told apart with colour blindness, and seen on light and dark.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#AA4499", "#999933", "#7B68CE", "#44AA99")
NEUTRAL = "#59636E"


def _assign(names: Iterable[str]) -> dict[str, str]:
    return {name: PALETTE[number % len(PALETTE)] for number, name in enumerate(dict.fromkeys(names))}


def colours(document: Document, presentation: Presentation, report: Report | None = None) -> dict[str, str]:
    """The scenario's own movers come first, so that their colours do not depend on the plan.

    The first of a depot's several vans has the colour of the depot's marker, and a run that of its line.
    """
    own = [item["id"] for key in presentation.movers for item in document.get(key) or ()]
    sides = report.sides if report else ()
    colour = _assign([*own, *(line.mover for side in sides for line in side.lines)])
    fleets = [van["id"] for van in filled(document).get("vans") or () if van.get("count") not in (None, 1)]
    colour |= {line.route: colour[line.mover] for side in sides for line in side.lines if line.run is not None}
    return colour | {f"{name} 1": colour[name] for name in fleets}
