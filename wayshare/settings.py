"""What a host can set, through environment variables. docs/reference/settings.md lists them."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_data_path

from wayshare.solvers.core.errors import InputError

OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
OSM_CREDIT = "© OpenStreetMap contributors"
MEGABYTE = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Settings:
    tiles: str | None  # a URL with {z}, {x} and {y}; None draws the roads alone
    tiles_credit: str
    home: Path  # downloaded areas, shared links and caches
    overpass_url: str  # without "/interpreter"
    nominatim_url: str
    downloads: bool  # whether visitors may search for places and download areas
    time_limit: float  # the longest solve that a visitor may ask for, in seconds
    upload_bytes: int
    sweep_runs: int  # the most runs in one sweep in the app
    scheduler: str  # of a Dask cluster for the app's sweeps; "" runs them on its own workers
    visitors: int  # the most whose work is kept
    workers: int
    prepare: bool  # whether workers load every solver before it is asked for
    queue_length: int
    worker_bytes: int  # a worker that holds more memory than this is ended
    verbose: bool  # whether the log tells of each solve, and not of failures alone


def settings() -> Settings:
    """The settings as the environment gives them now. WAYSHARE_DEMO only changes the defaults of the others."""
    demo = _switch("DEMO", False)
    tiles = _text("TILES", OSM_TILES)
    return Settings(
        tiles=None if tiles.lower() == "none" else tiles,
        tiles_credit=_text("TILES_CREDIT", OSM_CREDIT),
        home=Path(_text("HOME", str(user_data_path("wayshare", appauthor=False)))).expanduser(),
        overpass_url=_text("OVERPASS_URL", "https://overpass-api.de/api").rstrip("/").removesuffix("/interpreter"),
        nominatim_url=_text("NOMINATIM_URL", "https://nominatim.openstreetmap.org").rstrip("/"),
        downloads=_switch("DOWNLOADS", not demo),
        time_limit=_amount("TIME_LIMIT", 10 if demo else 600),
        upload_bytes=int(_amount("UPLOAD_MB", 5 if demo else 200) * MEGABYTE),
        sweep_runs=math.ceil(_amount("SWEEP_RUNS", 60 if demo else 1000)),
        scheduler=_text("SCHEDULER", ""),
        visitors=math.ceil(_amount("VISITORS", 500)),
        workers=math.ceil(_amount("WORKERS", min(cores() + 1, 4))),
        prepare=_switch("PREPARE", True),
        queue_length=math.ceil(_amount("QUEUE_LENGTH", 100)),
        worker_bytes=int(_amount("WORKER_MB", 1500 if demo else 4000) * MEGABYTE),
        verbose=_switch("VERBOSE", False),
    )


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _text(name: str, default: str) -> str:
    return os.environ.get(f"WAYSHARE_{name}", "").strip() or default


def _switch(name: str, default: bool) -> bool:
    text = _text(name, str(default)).lower()
    if text not in ("1", "true", "on", "yes", "0", "false", "off", "no"):
        raise InputError(f'WAYSHARE_{name} is "{text}". Set it to 1 or 0.')
    return text in ("1", "true", "on", "yes")


def _amount(name: str, default: float) -> float:
    text = _text(name, str(default))
    try:
        amount = float(text)
    except ValueError:
        amount = math.nan
    if not 0 < amount < math.inf:
        raise InputError(f'WAYSHARE_{name} is "{text}". Set it to a number above 0, such as {default}.')
    return amount
