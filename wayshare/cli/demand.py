"""`wayshare demand`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wayshare.cli.output import check_writable, write_scenario
from wayshare.report.summary import printable
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, names_text

if TYPE_CHECKING:
    from wayshare.roads.area import Area
    from wayshare.scenario.demand.settings import Demand
    from wayshare.scenario.demand.zones import Zones

ZonesOption = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="Weighted zones or points, or a table of trips. Give both if it names them."),
]
StateOption = Annotated[
    list[str] | None, typer.Option(metavar="[FILE:]KEY=VALUE", help="How to read a file, such as columns.n=weight.")
]


def load_zones(paths: list[Path] | None, state: list[str] | None, area: "Area") -> "Zones | None":
    """How the files were read goes to standard error."""
    from wayshare.files.json_file import read_bytes
    from wayshare.files.reading import Reading
    from wayshare.scenario.demand.drawing import bundled_zones
    from wayshare.scenario.demand.reading import read_files

    if not paths:
        if state:
            raise InputError("--state says how to read a file. Give that file with --zones.")
        return None
    stated = _stated(state or [], paths)
    files = [(read_bytes(path), Reading(path.name, stated[path])) for path in paths]
    zones = read_files(files, area, bundled_zones(area))
    for _, reading in files:
        print("\n".join(map(printable, reading.lines())), file=sys.stderr)
    return zones


def _stated(texts: list[str], paths: list[Path]) -> dict[Path, dict[str, str]]:
    """From KEY=VALUE for the last file, and FILE:KEY=VALUE for any."""
    stated: dict[Path, dict[str, str]] = {path: {} for path in paths}
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f'--state is "{text}". Write KEY=VALUE, such as columns.households=weight.')
        path = next((path for path in paths if key.startswith(f"{path.name}:")), paths[-1])
        stated[path][key.removeprefix(f"{path.name}:")] = value
    return stated


def _numbers(option: str, texts: list[str], keys: list[str]) -> dict[str, float]:
    """From KEY=NUMBER, with commas between several."""
    numbers = {}
    if texts:
        for text in ",".join(texts).split(","):
            key, _, number = (word.strip() for word in text.partition("="))
            try:
                numbers[keys[keys.index(key)]] = float(number)
            except ValueError:
                raise InputError(f'{option} has "{text}". Write KEY=NUMBER, with {names_text(keys)}.') from None
    return numbers


def _times(text: str) -> dict[str, float]:
    from wayshare.files.clock import parse_clock

    first, _, last = text.partition("-")
    try:
        return {"first": parse_clock(first.strip()), "last": parse_clock((last or first).strip())}
    except InputError:
        raise InputError(f'--depart is "{text}". Write two clock times, such as 07:30-09:00.') from None


def _with_firm(demand: "Demand", origin: list[str] | None, door: float | None, loading: float | None) -> "Demand":
    from wayshare.scenario.demand.settings import USUAL_ORIGINS

    times = {key: value for key, value in (("door_seconds", door), ("loading_seconds", loading)) if value is not None}
    origins = _numbers("--origin", origin or [], list(USUAL_ORIGINS)) or demand.origins
    chosen: dict[str, Any] = times | {"origins": origins or ({"shops": 100} if times else {})}
    return replace(demand, **chosen)


def _with_willing(
    document: dict[str, Any], counts: dict[str, float], asked: int | None, willing: float | None
) -> dict[str, Any]:
    """The scenario with its willing share. The number of carriers goes into `counts`."""
    from wayshare.scenario.demand.settings import people_asked, willing_of

    percent = document.get("willing_percent") if willing is None else willing
    if percent is None:
        if asked is not None:
            raise InputError("--asked needs the share of people who are willing. Give --willing too, such as 10.")
        return document
    if asked is not None and "carriers" in counts:
        raise InputError("--asked and --count both give the number of carriers. Leave one of them out.")
    if asked is None:  # the same people as now, if the scenario says how many they are
        asked = people_asked(document)
    carriers = willing_of(asked or 0, percent)
    if asked is not None:
        counts.setdefault("carriers", carriers)
    return document | {"willing_percent": percent}


def command(
    scenario: Annotated[Path, typer.Argument(help="A scenario file, for its map and settings. Lists may be empty.")],
    out: Annotated[Path, typer.Option(help="Where to write the new scenario.")],
    count: Annotated[list[str] | None, typer.Option(metavar="LIST=N", help="Such as carriers=500,parcels=200.")] = None,
    zones: ZonesOption = None,
    state: StateOption = None,
    share: Annotated[list[str] | None, typer.Option(metavar="MODE=N", help="Such as drive=60,bike=30,walk=10.")] = None,
    depart: Annotated[str | None, typer.Option(metavar="FROM-UNTIL", help="When people set out.")] = None,
    detour: Annotated[float | None, typer.Option(metavar="MINUTES", help="The detour that they accept.")] = None,
    asked: Annotated[int | None, typer.Option(metavar="N", help="People who are asked to carry parcels.")] = None,
    willing: Annotated[float | None, typer.Option(metavar="PERCENT", help="The share of them who would.")] = None,
    origin: Annotated[
        list[str] | None, typer.Option(metavar="KIND=N", help="Where parcels start: depot=80,shops=15,anywhere=5.")
    ] = None,
    door: Annotated[float | None, typer.Option(metavar="SECONDS", help="How long a stop at a door takes.")] = None,
    loading: Annotated[float | None, typer.Option(metavar="SECONDS", help="To load one parcel at the depot.")] = None,
    radius: Annotated[float | None, typer.Option(metavar="KM", help="How far from the centre they may be.")] = None,
    seed: Annotated[int, typer.Option(help="Seed of the draw.")] = 0,
) -> None:
    """Draw a scenario whose trips look like a town's."""
    from wayshare.scenario.demand.drawing import demand_like, fresh_scenario
    from wayshare.scenario.edits import lists_of
    from wayshare.scenario.kinds import kind_of
    from wayshare.scenario.loader import Unfinished, load_scenario
    from wayshare.solvers.core.run import check_limits
    from wayshare.solvers.routing.modes import Mode

    check_limits(0, seed)
    try:
        loaded = load_scenario(scenario)
        document = loaded.document
        area = loaded.area
        files = loaded.files
    except Unfinished as unfinished:  # such as trucks with no depot yet
        document = unfinished.document
        area = unfinished.area
        files = ()
    check_writable(out, scenario, *files, *(zones or ()))
    kind = kind_of(document["problem"])
    if share and not (kind.mixes_modes and document.get("mode")):
        raise InputError('--share is for a relay scenario that has a "mode". Give it one, or leave --share out.')
    if not kind.timed and (depart or detour is not None):
        raise InputError(f"A {document['problem']} scenario has nobody who sets out. Leave --depart and --detour out.")
    chosen: dict[str, Any] = (_times(depart) if depart else {}) | ({} if detour is None else {"detour": 60 * detour})
    if share:
        chosen["shares"] = {Mode(mode): part for mode, part in _numbers("--share", share, list(Mode)).items()}
    counts = _numbers("--count", count or [], list(kind.usual_counts))
    demand = replace(demand_like(document, area, load_zones(zones, state, area)), **chosen)
    if origin or (asked, willing, door, loading) != (None,) * 4:
        if document["problem"] != "relay":
            raise InputError("--asked, --willing, --origin, --door and --loading are for a relay. Leave them out.")
        demand = _with_firm(demand, origin, door, loading)
        document = _with_willing(document, counts, asked, willing)
    drawn = fresh_scenario(document, area, seed, counts, demand=demand, radius=radius and 1000 * radius)
    about = {"description": f"Invented: drawn at random, with the seed {seed}."}
    write_scenario(out, drawn | about, area, scenario)
    nouns = {key: "depot" if key == "vans" else item.noun for key, item in lists_of(drawn).items()}
    made = [count_text(len(drawn[key]), noun) for key, noun in nouns.items() if drawn.get(key)]
    print(printable(f"Wrote {out}: {names_text(made) or 'no trips'}."))
