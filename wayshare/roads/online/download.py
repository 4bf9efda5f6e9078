"""An area by its box: from the disk if it was downloaded before, else from Overpass."""

import threading
from collections import Counter
from dataclasses import replace
from functools import partial

from wayshare.roads import store
from wayshare.roads.area import Area
from wayshare.roads.boxes import Place
from wayshare.roads.online.service import Service, refuse_if_off
from wayshare.settings import settings
from wayshare.solvers.routing.modes import Mode
from wayshare.workers import isolated

SILENCE = 45.0  # seconds without a byte from the server
WHOLE = 6  # times as long, for both replies and for building the network


def download(
    place: Place, mode: Mode, *, refresh: bool = False, silence: float = SILENCE, stop: threading.Event | None = None
) -> Area:
    """A place without a name is called after its longest street."""
    place.box.check(mode)
    if not refresh and (saved := store.load(place.box, mode)):
        return saved
    refuse_if_off()
    service = Service("Overpass", settings().overpass_url, "WAYSHARE_OVERPASS_URL", silence)
    area = isolated.call(partial(_fetch, service, place, mode), "The download", max(WHOLE * silence, 60), stop)
    try:
        store.save(place.box, mode, area)
    except OSError as error:
        notice = f"The area could not be saved for offline use ({error.strerror}). Check WAYSHARE_HOME."
        return replace(area, notices=(*area.notices, notice))
    return area


def _fetch(service: Service, place: Place, mode: Mode) -> Area:
    from wayshare.roads.online.overpass import fetch

    area = fetch(service, place.box, mode)
    name = place.name or f"Around {_longest_street(area) or '{:.3f}, {:.3f}'.format(*place.box.centre)}"
    return replace(area, name=name if mode is Mode.DRIVE else f"{name} ({mode.doing})")


def _longest_street(area: Area) -> str:
    metres: Counter[str] = Counter()
    for name, length in zip(area.streets.names, area.streets.lengths.tolist()):
        metres[name] += length * bool(name)
    return metres.most_common(1)[0][0]
