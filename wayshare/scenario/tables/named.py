"""Lists that a scenario file gives as the path of a table, or as an object with the path and how to read it."""

from pathlib import Path

from wayshare.files.json_file import read_bytes
from wayshare.files.limits import MAX_ITEMS, MAX_TABLE_BYTES, check_count
from wayshare.files.reading import Reading, stated_reading
from wayshare.files.rules import TODAY, Rules
from wayshare.roads.area import Area
from wayshare.scenario.columns import item_lists
from wayshare.scenario.fields import Document, shown
from wayshare.scenario.kinds import kind_of
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import refuse


def with_tables(
    document: Document, folder: Path | None, area: Area, rules: Rules = TODAY
) -> tuple[Document, list[Reading], list[Path]]:
    """The scenario with its tables read in, their readings and their paths. Without a folder, none is read."""
    files = dict[str, tuple[bytes, Reading]]()
    faults = list[str]()
    paths = list[Path]()
    for key in item_lists(kind_of(document["problem"]).model):
        value = document.get(key)
        is_named = isinstance(value, str) or (isinstance(value, dict) and "file" in value)
        if isinstance(value, list):
            check_count(len(value), "items", key, MAX_ITEMS)
        elif is_named and folder is None:
            faults.append(
                f'"{key}" is {shown(value)}, but an uploaded scenario cannot name a file. '
                "Make it an empty list, [], and then upload the table itself."
            )
        elif is_named and folder:
            try:
                reading = stated_reading(document[key], key, rules)
                paths.append(folder / reading.source.replace("\\", "/"))
                files[key] = read_bytes(paths[-1], MAX_TABLE_BYTES), reading
            except InputError as error:
                faults += error.messages
    if files:
        from wayshare.scenario.tables.reading import File, read_tables

        try:
            document = read_tables({key: File(*file) for key, file in files.items()}, document, area)
        except InputError as error:
            faults += error.messages
    refuse(faults)
    return document, [reading for _, reading in files.values()], paths
