"""How much input Wayshare takes. Each limit is well above real use, and is tested before the memory is spent."""

from wayshare.solvers.core.errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 200 * MEGABYTE  # a scenario, a plan or a map
MAX_TABLE_BYTES = 20 * MEGABYTE  # a CSV or XLSX file
MAX_UNPACKED_BYTES = 1000 * MEGABYTE  # a zipped or compressed map
MAX_UNPACKED_FEED_BYTES = 2000 * MEGABYTE  # a GTFS feed
MAX_UNPACKED_TABLE_BYTES = 100 * MEGABYTE  # an XLSX file, which is a zip archive
MAX_NESTING = 50  # lists and objects inside each other in JSON
MAX_JSON_VALUES = 20_000_000
MAX_JUNCTIONS = 1_000_000
MAX_EDGES = 3_000_000
MAX_ITEMS = 20_000  # in one list of a scenario
MAX_ROWS = 1_100_000  # of any table: a little more than a spreadsheet has
TITLE_ROWS = 50  # a table's header is sought among these, and they are not counted against a limit
MAX_CELLS = 5_000_000
MAX_CELL_FORMATS = 200_000


def check_size(size: int, name: str, limit: int = MAX_FILE_BYTES, *, unpacked: bool = False) -> None:
    """Refuse a file of `size` bytes, or one that would unpack to so many."""
    if size > limit:
        verb = "unpacks to" if unpacked else "is"
        raise InputError(
            f'"{name}" is too large: it {verb} more than the limit of {limit // MEGABYTE:,} MB. '
            "Save only the part that you need."
        )


def check_count(count: int, things: str, name: str, limit: int) -> None:
    """Refuse a file or list with more than `limit` junctions, items or other `things`."""
    if count > limit:
        raise InputError(
            f'"{name}" has too many {things}: more than the limit of {limit:,}. Keep only the part that you need.'
        )
