"""An area by its box: from the disk if it was downloaded before, else from Overpass."""

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from wayshare.roads import store
from wayshare.roads.area import Area
from wayshare.roads.boxes import Box, Place
from wayshare.roads.maps import Site, with_shops
from wayshare.roads.online.rate_limit import turn
from wayshare.roads.online.service import Service, refuse_if_off
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode
from wayshare.workers import isolated

SILENCE = 45.0  # seconds without a byte from the server
WHOLE = 6  # times as long, for one reply and for what is made of it
OLD_SHOPS = "The streets are new, but the shops did not come, so those of the earlier download are kept."

_Result = TypeVar("_Result")


def download(
    place: Place,
    modes: Sequence[Mode] = (),
    *,
    refresh: bool = False,
    silence: float = SILENCE,
    stop: threading.Event | None = None,
) -> Area:
    """Without `modes`, the roads for driving and no times. Of an area that was saved without shops, those are fetched.

    A place without a name is called after its longest street.
    """
    place.box.check(modes)
    area = None if refresh else store.find(place.box, modes)
    if area and (store.NO_SHOPS not in area.notices or not settings().downloads):
        return area
    refuse_if_off()
    service = Service("Overpass", settings().overpass_url, "WAYSHARE_OVERPASS_URL", silence)

    def ask(task: Callable[[], _Result]) -> _Result:
        with turn(service, stop):
            return isolated.call(task, "The download", max(WHOLE * silence, 60), stop)

    area = area or ask(partial(_streets, service, place, tuple(modes)))
    area = replace(area, notices=tuple(notice for notice in area.notices if notice != store.NO_SHOPS))
    try:
        area = with_shops(area, ask(partial(_shops, service, place.box)))
        for_now = []
    except InputError as failure:  # its reason holds for this moment alone, so it is not saved
        saved = store.find(place.box, modes) if refresh else None
        if saved and store.NO_SHOPS not in saved.notices:
            area = with_shops(area, [Site(shop.name, shop.kind, shop.lat, shop.lon) for shop in saved.shops])
            for_now = [OLD_SHOPS, str(failure)]
        else:
            area = replace(area, notices=(*area.notices, store.NO_SHOPS))
            for_now = [str(failure)]
    try:
        store.save(place.box, store.label(modes), area)
    except OSError as error:
        for_now.append(f"The area could not be saved for offline use ({error.strerror}). Check WAYSHARE_HOME.")
    if stop and stop.is_set():
        raise InputError("The download was cancelled.")
    return replace(area, notices=(*area.notices, *for_now))


def _streets(service: Service, place: Place, modes: Sequence[Mode]) -> Area:
    from wayshare.roads.online.overpass import fetch_streets

    area = fetch_streets(service, place.box, modes)
    name = place.name or f"Around {_longest_street(area) or '{:.3f}, {:.3f}'.format(*place.box.centre)}"
    only = "" if Mode.DRIVE in modes or not modes else f" ({' and '.join(mode.doing for mode in modes)})"
    return replace(area, name=name + only)


def _shops(service: Service, box: Box) -> list[Site]:
    from wayshare.roads.online.overpass import fetch_shops

    return fetch_shops(service, box)


def _longest_street(area: Area) -> str:
    metres: Counter[str] = Counter()
    for name, length in zip(area.streets.names, area.streets.lengths.tolist()):
        metres[name] += length if name else 0
    return metres.most_common(1)[0][0]
