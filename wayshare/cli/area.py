"""`wayshare area`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wayshare.cli.output import check_writable, write_file
from wayshare.files.reading import Reading
from wayshare.report.summary import printable
from wayshare.roads.online.policy import NOMINATIM_RULES, POLICY
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

if TYPE_CHECKING:
    from wayshare.roads.area import Area
    from wayshare.roads.boxes import Place

SOURCE = (
    "A map file; a bundled map (gothenburg, coquimbo); a preset to download (such as kyoto or tokyo); "
    "a box to download, as box:SOUTH,WEST,NORTH,EAST; or, with --search, a place's name."
)
MODE = (
    "Whose roads and travel times to keep: any of drive, bike and walk, with commas. "
    "If left out: a map's roads for driving, without times."
)
READ = "State one of the choices by which a file is read, such as unit=mi or columns.Von=from. May be repeated."
SEARCH = f"Look SOURCE up with Nominatim. {NOMINATIM_RULES} Its usage policy: {POLICY}"


def command(
    source: Annotated[str, typer.Argument(help=SOURCE)],
    out: Annotated[Path | None, typer.Option(help="Write the JSON network to this file.")] = None,
    mode: Annotated[str | None, typer.Option(help=MODE, metavar="MODES")] = None,
    search: Annotated[bool, typer.Option("--search", help=SEARCH)] = False,
    refresh: Annotated[bool, typer.Option("--refresh", help="Download again what is saved on disk.")] = False,
    timeout: Annotated[float, typer.Option(help="Give up on a map server that is silent for so many seconds.")] = 45,
    read: Annotated[list[str] | None, typer.Option(metavar="CHOICE=VALUE", help=READ)] = None,
) -> None:
    """Turn a map file or a download into a JSON network."""
    from wayshare.roads.estimates import with_modes
    from wayshare.roads.summary import area_summary

    if out:
        check_writable(out, Path(source))
    if not 1 <= timeout <= 3600:
        raise InputError(f"--timeout is {timeout:g}. Give seconds from 1 to 3600.")
    modes = _modes(mode)
    reading = Reading(source, _stated(read or []))
    area = (None if search else _local(reading, modes)) or _downloaded(source, modes, search, refresh, timeout)
    area = with_modes(area, modes)
    if out:
        write_file(out, json.dumps(area.to_dict(), ensure_ascii=False, separators=(",", ":")).encode())
    print(f"{area.name}: {area_summary(area)}", *area.notices, *filter(None, [area.attribution]), sep="\n")


def _stated(texts: list[str]) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise InputError(f'--read is "{text}". Write CHOICE=VALUE, such as unit=mi.')
    return {key.strip(): value.strip() for key, _, value in (text.rpartition("=") for text in texts)}


def _modes(words: str | None) -> tuple[Mode, ...]:
    names = [] if words is None else [word.strip().lower() for word in words.split(",")]
    if not set(names) <= set(Mode):
        raise InputError(f'--mode is "{words}". Give one or more of {", ".join(Mode)}, such as --mode drive,bike.')
    return tuple(mode for mode in Mode if mode in names)


def _local(reading: Reading, modes: tuple[Mode, ...]) -> "Area | None":
    from wayshare.roads.readers.any_file import read_area
    from wayshare.roads.sources import BUNDLED, bundled_area, is_file

    if (source := reading.source).lower() in BUNDLED:
        return bundled_area(source.lower(), timed=bool(modes))
    if not is_file(Path(source)):
        return None
    try:
        return read_area(Path(source), modes, reading)
    finally:  # also after a refusal, since stating a choice may be its remedy
        is_open = bool(reading.doubts) or (sys.exception() is not None and bool(reading.choices))
        hint = ["To state a choice, add --read CHOICE=VALUE, such as --read unit=km or --read columns.Von=from."]
        for line in reading.lines() + (hint if is_open else []):
            print(printable(line), file=sys.stderr)


def _downloaded(source: str, modes: tuple[Mode, ...], search: bool, refresh: bool, timeout: float) -> "Area":
    from wayshare.roads.online.download import download
    from wayshare.roads.store import is_saved

    place = _found(source, modes, timeout) if search else _place(source)
    place.box.check(modes)
    if refresh or not is_saved(place.box, modes):
        what = f"{place.name or 'the box'}, {place.box.size_text()}"
        print(f"Downloading {what}. A server that is silent for {timeout:g} s is given up on.", file=sys.stderr)
    return download(place, modes, refresh=refresh, silence=timeout)


def _found(words: str, modes: tuple[Mode, ...], timeout: float) -> "Place":
    """The best match. The others are listed with their boxes, so that any of them can be chosen."""
    from wayshare.roads.boxes import labels
    from wayshare.roads.online.search import SILENCE, search

    matches = search(words, silence=min(timeout, SILENCE))
    place, notices = matches[0].fitted(modes)
    for label, other in zip(labels(matches)[1:], matches[1:]):
        notices.append(f"Also found: {label}. For that, give box:{str(other.fitted(modes)[0].box).replace(' ', '')}")
    for notice in notices:
        print(notice, file=sys.stderr)
    return place


def _place(source: str) -> "Place":
    from wayshare.roads.boxes import PRESETS, Box, Place
    from wayshare.roads.sources import BUNDLED

    if source.lower() in PRESETS:
        return PRESETS[source.lower()]
    if box := Box.parse(source.removeprefix("box:")):
        return Place("", box)
    raise InputError(
        f'There is no file "{source}", and it is not a bundled map ({", ".join(BUNDLED)}), a preset '
        f"({', '.join(PRESETS)}) or a box (box:SOUTH,WEST,NORTH,EAST). To look it up as a place's name, add --search."
    )
