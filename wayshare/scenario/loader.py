"""From a scenario as it is written to a problem that can be solved."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError

from wayshare.files.json_file import parse_json, read_bytes
from wayshare.files.reading import Reading
from wayshare.files.rules import TODAY, Rules
from wayshare.problems import PROBLEMS
from wayshare.roads.area import Area
from wayshare.roads.estimates import refuse_missing
from wayshare.roads.sources import BUNDLED, open_network, read_network, suited
from wayshare.roads.times import estimate_notice
from wayshare.scenario.columns import columns, item_lists
from wayshare.scenario.fields import Document, Holds, ScenarioObject, shown
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import measure_faults, modes_of, placed_modes
from wayshare.scenario.messages import explain, suggestion
from wayshare.scenario.places import Placing
from wayshare.scenario.tables.named import with_tables
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import FORMAT
from wayshare.solvers.core.problem import Problem, refuse


@dataclass(frozen=True)
class Scenario:
    """A scenario that has been read and found sound. `notices` tell what was changed or left out on the way."""

    document: Document
    area: Area
    problem: Problem
    notices: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()  # those that it names: its networks, tables and feeds
    readings: tuple[Reading, ...] = ()  # of its tables and feeds, or of a VROOM file; their lines are among the notices

    @property
    def left_out(self) -> list[str]:
        """The constraints of the user's files that the problem does not have."""
        lists = [*(self.document.get("left_out") or {}).values(), self.area.left_out]
        return [what for things in lists for what in things]


class Unfinished(InputError):
    """A scenario whose only fault is that places are missing, as in a draft that was saved half done."""

    def of(self, document: Document, area: Area) -> Self:
        self.document = document
        self.area = area
        return self


def _lacks_place(model: type[ScenarioObject], error: Mapping[str, Any]) -> bool:
    *owner, key = error["loc"] or ("",)
    fields = columns(item_lists(model).get(owner[0], ScenarioObject) if owner else model)
    return error["type"] == "missing" and key in fields and fields[key].holds is Holds.PLACE


def check_format(document: Any, noun: str) -> Document:
    """Refuse what is not a JSON object of a format that this version reads."""
    if not isinstance(document, dict):
        raise InputError(f"The {noun} is {shown(document)}. Give a JSON object, in {{ }}.")
    number = document.get("format", FORMAT)
    if type(number) is int and number > FORMAT:
        raise InputError(f"The {noun} has format {number}, and this Wayshare reads up to {FORMAT}. Upgrade Wayshare.")
    if number not in range(1, FORMAT + 1) or isinstance(number, bool):
        raise InputError(f'The {noun}\'s "format" is {shown(number)}. Write "format": {FORMAT}.')
    return document


def read_scenario(
    document: Any, *, folder: Path | None = None, area: Area | None = None, placing: Placing | None = None
) -> Scenario:
    """Check a scenario, and report all its faults at once.

    Files that it names are sought in `folder`; without one, as for an upload, no file is read.
    An `area` takes the place of its "network". Of a bundled map, the twin that suits the scenario's modes is used.
    `placing` is for reading it as it was read when a plan was made.
    """
    placing = placing or Placing()
    rules = placing.rules
    document = check_format(document, "scenario")
    notices = list[str]()
    readings = list[Reading]()
    if "problem" not in document and ("shipments" in document or "jobs" in document):
        from wayshare.scenario.vroom.reading import from_vroom

        document, reading = from_vroom(document, area, rules)
        readings.append(reading)
        area = None if "network" in document else area
    name = document.get("problem")
    if not isinstance(name, str) or name not in PROBLEMS:
        found = 'has no "problem"' if name is None else f"poses the unknown problem {shown(name)}"
        raise InputError(f"The scenario {found}. {suggestion(str(name), PROBLEMS)}")
    kind = kind_of(name)
    modes = first_modes = modes_of(document)
    spec = document.get("network") if area is None else None
    if area is None:
        if document.get("network") is None:
            raise InputError(f'The scenario has no "network". Name a file or a bundled map: {", ".join(BUNDLED)}.')
        area, of_network = read_network(document["network"], folder, modes, rules)
        readings += [of_network] if of_network else []
        notices += area.notices if of_network else ()
    area = suited(area, modes)
    optional = {key for key, column in columns(kind.model).items() if column.part and not column.required}
    document = {key: value for key, value in document.items() if value is not None or key not in optional}
    others = _other_networks(document, folder, rules)
    if kind.widen:
        area = kind.widen(document | others, area, folder)
    document, from_tables, tables = with_tables(document, folder, area, rules)
    readings += from_tables
    modes = modes_of(document)  # a table of carriers may bring more
    if spec and file_name(spec) and area.modes and not set(modes) <= set(area.modes) and modes != first_modes:
        area = open_network(spec, folder, modes, rules)
    refuse_missing(area, modes)
    if kind.read_files:
        document, from_files, paths = kind.read_files(document, folder, area)
        readings += from_files
        tables += paths
    if modes and not area.modes:
        notices.append(estimate_notice(area.streets, modes))
    faults = _repeated_ids(document) + measure_faults(kind.model, document)
    try:
        model = kind.model.model_validate(document | others, context=_context(kind.model, document, area, placing))
    except ValidationError as error:
        messages = [explain(kind.model, document, found) for found in error.errors()]
        if not faults and all(_lacks_place(kind.model, found) for found in error.errors()):
            raise Unfinished(*messages).of(document, area) from None
        raise InputError(*messages, *faults) from None
    refuse(faults)
    networks = [name for key, spec in document.items() if key.endswith("network") and (name := file_name(spec))]
    files = (*tables, *(folder / name for name in networks if folder and name.isprintable()))
    notices += [line for reading in readings for line in reading.lines()]
    return Scenario(document, area, kind.build(model, area, folder), tuple(notices), files, tuple(readings))


def file_name(network: Any) -> str:
    """Nothing, if the network is written out."""
    name = network.get("file") if isinstance(network, dict) else network
    return name if isinstance(name, str) else ""


def _other_networks(document: Document, folder: Path | None, rules: Rules) -> Document:
    """The further networks that a scenario names, written out, if they are not to be read by today's rules."""
    named = [key for key, spec in document.items() if key.endswith("_network") and file_name(spec)]
    return {key: open_network(document[key], folder, (), rules).to_dict() for key in named if rules is not TODAY}


def _context(model: type[ScenarioObject], document: Document, area: Area, placing: Placing) -> dict[str, Any]:
    """What the validators need."""
    placed = placed_modes(document)
    keys = {item: key for key, item in item_lists(model).items()}
    return {
        "area": area,
        "rules": placing.rules,
        "placing": placing,
        "modes": placed("", {}),
        "modes_of": lambda cls, item: placed(keys.get(cls, ""), item),
    }


def _repeated_ids(document: Document) -> list[str]:
    lists = [document.get(key) for key in item_lists(kind_of(document["problem"]).model)]
    ids = [item.get("id") for items in lists if isinstance(items, list) for item in items if isinstance(item, dict)]
    return [
        f"The id {shown(name)} is used {times} times. Give each item a name of its own."
        for name, times in Counter(name for name in ids if isinstance(name, str)).items()
        if times > 1
    ]


def load_scenario(path: Path, *, area: Area | None = None, placing: Placing | None = None) -> Scenario:
    return read_scenario(parse_json(read_bytes(path), path.name), folder=path.parent, area=area, placing=placing)
