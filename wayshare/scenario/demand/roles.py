"""What a file of demand holds, and which of its columns holds what. The user can state each of these."""

from enum import StrEnum

from wayshare.files.cells import cell_text
from wayshare.files.dates import parse_dated
from wayshare.files.reading import Basis
from wayshare.scenario.demand import words
from wayshare.scenario.demand.columns import Columns
from wayshare.scenario.demand.names import Names
from wayshare.scenario.fields import shown
from wayshare.scenario.tables.guessing import UNUSED, Guess
from wayshare.scenario.tables.words import Rank, plain
from wayshare.solvers.core.errors import InputError

Roles = dict[str, str]  # by key: the title of the column that holds it
ENDS = ("origin", "destination")
_FEWEST_COUNTED = 3  # rows, before 1, 2, 3 is taken for a row counter


class Layout(StrEnum):
    ZONES = "zones"
    TRIPS = "trips"
    MATRIX = "matrix"


_LAYOUTS = {"zones": "zones or points", "trips": "a list of trips", "matrix": "a matrix of trips"}
_WEIGHING = {"weight": "Weight", "jobs": "Jobs"}
_OF_ZONES = {"at_lat": "Latitude", "at_lon": "Longitude", "at": "Shape or point", **_WEIGHING}
_OF_TRIPS = {
    "origin": "From",
    "origin_lat": "From, latitude",
    "origin_lon": "From, longitude",
    "destination": "To",
    "destination_lat": "To, latitude",
    "destination_lon": "To, longitude",
    "weight": "Trips",
}


def layout_of(table: Columns) -> Layout:
    """What neither has places of its own nor is a matrix is taken for a list of trips."""
    if table.shapes is not None:
        return Layout(table.reading.choose("holds", "contents", "zones", {"zones": _LAYOUTS["zones"]}, Basis.EVIDENT))
    stated = {key for name, key in table.reading.stated.items() if name.startswith("columns.")}
    keys = stated | {meaning.key for header in table.headers.values() if (meaning := words.meaning_of(header))}
    if stated & set(ENDS):
        guess = Layout.TRIPS
    elif {"at_lat", "at_lon"} <= keys or "at" in stated:
        guess = Layout.ZONES
    elif all(keys & {end, f"{end}_lat"} for end in ENDS):
        guess = Layout.TRIPS
    elif table.is_matrix:
        guess = Layout.MATRIX
    else:
        guess = Layout.ZONES if keys & {"at", "at_lat", "at_lon"} else Layout.TRIPS
    return Layout(table.reading.choose("holds", "contents", guess, _LAYOUTS, Basis.EVIDENT))


def roles_of(table: Columns, names: Names | None = None) -> Roles:
    """Of a list of trips, whose places may have these `names`; without them, of zones.

    Coordinates would overrule a column that is stated to hold the place, so none are guessed beside it.
    """
    options = _OF_TRIPS if names else _OF_ZONES if table.shapes is None else _WEIGHING
    guesses, unwanted = _stated(table, options)
    unwanted |= {f"{guess.key}_{axis}" for guess in guesses.values() for axis in ("lat", "lon")}
    _by_headers(table, [key for key in options if key not in unwanted], guesses)
    if names:
        _ends_by_cells(table, names, guesses)
    if "weight" not in unwanted and not _gives(guesses, "weight"):
        _weights_by_cells(table, guesses)
    options = options | {UNUSED: "left out" if names else "a name, or left out"}
    roles: Roles = {}
    for title in (*guesses, *(title for title in table.cells if title not in guesses)):
        guess = guesses.get(title, Guess(UNUSED, Basis.HARMLESS))
        label = f"column {table.label(title)}"
        key = table.reading.choose(f"columns.{title}", label, guess.key, options, guess.basis, guess.why)
        if key != UNUSED and roles.setdefault(key, title) != title:
            both = f"{table.label(roles[key])} and {table.label(title)}"
            raise InputError(f'"{table.name}": the columns {both} both give "{key}". Keep one.')
    return roles


def _gives(guesses: dict[str, Guess], *keys: str) -> bool:
    return any(guess.key in keys for guess in guesses.values())


def _stated(table: Columns, options: dict[str, str]) -> tuple[dict[str, Guess], set[str]]:
    """The columns that the user has stated, and the keys that they want no column for.

    "weight=TITLE" is short for "columns.TITLE=weight", and so is "jobs=TITLE".
    """
    stated = table.reading.stated
    guesses = {x: Guess(stated[f"columns.{x}"], Basis.STATED) for x in table.cells if f"columns.{x}" in stated}
    unwanted = set()
    titles = {plain(title): title for title in table.cells} | {title: title for title in table.cells}
    for key in (key for key in _WEIGHING if key in stated):
        if key not in options:
            raise InputError(f'"{table.name}" has trips, which have no "{key}". Leave that choice out.')
        if stated[key] == "none":
            unwanted.add(key)
        elif title := titles.get(stated[key]) or titles.get(plain(stated[key])):
            guesses[title] = Guess(key, Basis.STATED)
        else:
            raise InputError(f'"{table.name}" has no column {shown(stated[key])}. It has {table.listed()}.')
    return guesses, unwanted


def _by_headers(table: Columns, keys: list[str], guesses: dict[str, Guess]) -> None:
    """Of several columns for one key, that with the most usual header is taken."""
    meanings = {
        title: meaning
        for title, header in table.headers.items()
        if (meaning := words.meaning_of(header)) and meaning.key in keys and title not in guesses
    }
    weights = [title for title, meaning in meanings.items() if meaning.key == "weight" and table.is_numeric(title)]
    for title in sorted(meanings, key=lambda title: (meanings[title].rank, words.weight_order(title))):
        rank, key = meanings[title]
        if _gives(guesses, key) or (key == "weight" and rank is not Rank.KEY and title not in weights):
            continue
        if key == "weight" and rank is not Rank.KEY and len(weights) > 1:
            other = next(other for other in weights if other != title)
            guesses[title] = Guess(key, Basis.DOUBTFUL, f"The column {table.label(other)} could be the weights too.")
        else:
            guesses[title] = Guess(key, Basis.EVIDENT)


def _counts_rows(table: Columns, title: str) -> bool:
    texts = [cell_text(cell) for cell in table.sample(title)]
    runs = ([str(first + n) for n in range(len(texts))] for first in (0, 1))
    return len(texts) >= _FEWEST_COUNTED and texts in runs


def _ends_by_cells(table: Columns, names: Names, guesses: dict[str, Guess]) -> None:
    """Whatever a census calls them, the first two columns that hold the zones' codes are the two ends."""
    missing = [end for end in ENDS if not _gives(guesses, end, f"{end}_lat", f"{end}_lon")]
    if not missing:
        return
    free = [title for title in table.cells if title not in guesses]
    fit = [title for title in free if names.are_mostly_known([cell_text(cell) for cell in table.sample(title)])]
    counters = [title for title in fit if words.is_counter(table.headers[title]) and _counts_rows(table, title)]
    fit = [title for title in fit if title not in counters or len(fit) == len(missing)]
    alike = [title for title in fit if any(_are_alike(title, other) for other in fit if other != title)]
    if len(fit) >= len(missing):
        for end, title in zip(missing, alike or fit):
            guesses[title] = Guess(
                end, Basis.DOUBTFUL, "Its cells name places, and trips mostly have the origin first."
            )


def _are_alike(title: str, other: str) -> bool:
    """As "geo_code1" and "geo_code2" are."""
    return len(title) > 1 and (title[:-1] == other[:-1] or title[1:] == other[1:])


def _weights_by_cells(table: Columns, guesses: dict[str, Guess]) -> None:
    """Rows with a date and a time of their own are single trips, whose numbers are fares and the like."""
    free = [title for title in table.cells if title not in guesses]
    moments = (parse_dated(cell_text(cell)) for title in free for cell in table.sample(title))
    if any(moment and moment.seconds and moment.seconds % 900 for moment in moments):
        return
    fit = [
        title
        for title in free
        if table.is_numeric(title)
        and not _counts_rows(table, title)
        and not words.meaning_of(title)
        and not (words.is_no_weight(table.headers[title]) and any(table.headers.values()))
    ]
    if fit:
        title = min(fit, key=words.weight_order)
        is_first = words.weight_order(title) == words.weight_order("")
        why = "this is the first with numbers that may be weights" if is_first else "this has the likeliest header"
        guesses[title] = Guess("weight", Basis.DOUBTFUL, f'No column is called "weight", and {why}.')
