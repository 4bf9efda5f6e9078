"""Entries of a scenario's "lines" that name a feed."""

from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from wayshare.files.json_file import read_bytes
from wayshare.files.limits import check_count
from wayshare.files.reading import Reading
from wayshare.roads.area import Area
from wayshare.scenario.columns import item_lists
from wayshare.scenario.fields import Amount, Document, ScenarioObject, shown
from wayshare.scenario.messages import explain
from wayshare.scenario.relay.feeds.bundled import BUNDLED_FEEDS, bundled_feed
from wayshare.scenario.relay.model import RelayModel
from wayshare.solvers.core.errors import InputError

_MOST_FEEDS = 50


class FeedPart(ScenarioObject):
    feed: str = Field(min_length=1)
    date: str | None = None
    routes: list[str] | None = Field(None, min_length=1)
    within: Amount | None = None
    encoding: str | None = None
    capacity: Amount | None = None
    per_parcel: Amount | None = None

    def reading(self) -> Reading:
        stated = {"date": self.date, "encoding": self.encoding}
        stated["within"] = None if self.within is None else f"{self.within:g}"
        return Reading(self.feed, {key: value for key, value in stated.items() if value is not None})


def _names_feed(entry: Any) -> bool:
    return isinstance(entry, dict) and "feed" in entry


def _part(entry: Document, number: int) -> FeedPart:
    try:
        return FeedPart.model_validate(entry)
    except ValidationError as error:
        faults = (explain(FeedPart, entry, found).removeprefix("The scenario ") for found in error.errors())
        raise InputError(*(f'Entry {number} of "lines" names a feed, and {fault}' for fault in faults)) from None


def _path(name: str, folder: Path | None) -> Path:
    if name.lower() in BUNDLED_FEEDS:
        return bundled_feed(name.lower())
    if folder is None:
        raise InputError(
            f'"lines" names the feed {shown(name)}, but an uploaded scenario cannot name a file. '
            "Take that entry out, and then open the feed under Lines."
        )
    return folder / name.replace("\\", "/")


def _ids(document: Document) -> set[str]:
    lists = [document.get(key) for key in (*item_lists(RelayModel), "lines")]
    items = [item for items in lists if isinstance(items, list) for item in items if isinstance(item, dict)]
    return {item["id"] for item in items if isinstance(item.get("id"), str)}


def with_feeds(document: Document, folder: Path | None, area: Area) -> tuple[Document, list[Reading], list[Path]]:
    """The scenario with each feed's lines written out in its place, and the feeds' readings and paths."""
    entries = document.get("lines")
    if not (isinstance(entries, list) and any(map(_names_feed, entries))):
        return document, [], []
    from wayshare.scenario.relay.feeds import calling
    from wayshare.scenario.relay.feeds.timetable import day_of, read_timetable

    check_count(sum(map(_names_feed, entries)), "feeds", "lines", _MOST_FEEDS)
    if not area.geographic:
        raise InputError(
            '"lines" names a feed, but the junctions have no lat and lon. Add them, or write the lines out.'
        )
    lines = []
    readings = []
    paths = []
    taken = _ids(document)
    for number, entry in enumerate(entries, 1):
        if not _names_feed(entry):
            lines.append(entry)
            continue
        part = _part(entry, number)
        readings.append(reading := part.reading())
        paths.append(_path(part.feed, folder))
        timetable = read_timetable(read_bytes(paths[-1]), reading, part.routes, day_of(document))
        within = calling.chosen_reach(reading)
        served = calling.served_by(timetable, document, area, within)
        found = calling.lines_of(timetable, served, taken, part.feed)
        reading.remarks += calling.told(timetable, served, found, within)
        taken |= {line["id"] for line in found}
        lines += [line | part.model_dump(include={"capacity", "per_parcel"}, exclude_none=True) for line in found]
    return document | {"lines": lines}, readings, paths
