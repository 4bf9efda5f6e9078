"""Lists that a scenario file gives as the path of a table."""

from pathlib import Path

from wayshare.files.json_file import read_bytes
from wayshare.files.limits import MAX_ITEMS, MAX_TABLE_BYTES, check_count
from wayshare.roads.area import Area
from wayshare.scenario.columns import item_lists
from wayshare.scenario.fields import Document, shown
from wayshare.scenario.kinds import kind_of
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import refuse


def with_tables(document: Document, folder: Path | None, area: Area) -> tuple[Document, list[str], tuple[Path, ...]]:
    """The scenario with its tables read in, their notices and their paths. Without a folder, none is read."""
    lists, notices, faults, paths = Document(), list[str](), list[str](), list[Path]()
    for key in item_lists(kind_of(document["problem"]).model):
        value = document.get(key)
        if isinstance(value, list):
            check_count(len(value), "items", key, MAX_ITEMS)
        elif isinstance(value, str) and folder is None:
            faults.append(
                f'"{key}" is {shown(value)}, but an uploaded scenario cannot name a file. '
                "Make it an empty list, [], and then upload the table itself."
            )
        elif isinstance(value, str) and folder:
            from wayshare.scenario.tables.reading import read_table

            paths.append(folder / value.replace("\\", "/"))
            try:
                data = read_bytes(paths[-1], MAX_TABLE_BYTES)
                lists[key], found = read_table(data, value, document | lists, key, area)
                notices += found
            except InputError as error:
                faults += error.messages
    refuse(faults)
    return document | lists if lists else document, notices, tuple(paths)
