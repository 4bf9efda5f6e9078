"""The feeds that ship with Wayshare, each by the name of its map."""

from pathlib import Path

from wayshare.roads.home import data_folder

BUNDLED_FEEDS = {"coquimbo": "Coquimbo's bus"}


def bundled_feed(name: str) -> Path:
    return data_folder() / "maps" / f"{name}-gtfs.zip"
