"""How a file was read: each choice that its reader made, and what it left out.

A reader is handed a `Reading`, and makes every choice through it. So whatever it guesses can be shown, or stated
instead. If the file is refused, the reading still holds the choices up to there, from which the user can go on.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from enum import Enum
from typing import Any, NamedTuple

from wayshare.files.cells import Row, cell_text
from wayshare.files.rules import TODAY, Rules
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import names_text

_FIRST_ROWS = 6
_FIRST_COLUMNS = 40
_HARMLESS = "as seemingly harmless"


class Basis(Enum):
    """What a choice rests on."""

    EVIDENT = "evident"  # the file says so
    HARMLESS = "harmless"  # a guess that cannot change the answer
    DOUBTFUL = "doubtful"  # a guess that could
    STATED = "stated"  # the user says so


class Choice(NamedTuple):
    """`key` names it in a scenario file; "columns.Qty" stands for {"columns": {"Qty": ...}}.

    `options` has the words for each value. With `free`, the value may be any text, which its reader checks.
    """

    key: str
    label: str
    value: str
    options: Mapping[str, str]
    basis: Basis
    why: str = ""
    free: bool = False

    @property
    def text(self) -> str:
        return f"{self.label} as {self.options.get(self.value, self.value)}"


class LeftOut(NamedTuple):
    """`what` is a noun phrase. Without a `constraint`, the plan may be one that the file's author cannot use.

    Anything else is called harmless, which needs evidence; where there is none, it is `unknown`.
    """

    what: str
    constraint: bool
    unknown: bool = False


@dataclass
class Reading:
    """`source` is the file's name, if any. `stated` has the user's choices by key. `rows` begins with headers."""

    source: str
    stated: Mapping[str, str] = field(default_factory=dict)
    choices: dict[str, Choice] = field(default_factory=dict)
    left_out: list[LeftOut] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    rules: Rules = TODAY

    def choose(
        self,
        key: str,
        label: str,
        guess: str,
        options: Mapping[str, str],
        basis: Basis = Basis.DOUBTFUL,
        why: str = "",
        *,
        free: bool = False,
    ) -> str:
        """The value that the user stated, or else the guess. `why` is a sentence about the guess."""
        choice = Choice(key, label, guess, options, basis, why, free)
        self.choices[key] = choice
        if (value := self.stated.get(key)) is None:
            return guess
        if value not in options and not free:
            raise InputError(f'{self._name}: "{key}" is stated as "{value[:80]}". Use one of: {", ".join(options)}.')
        self.choices[key] = choice._replace(value=value, basis=Basis.STATED, why="")
        return value

    @property
    def _name(self) -> str:
        return f'"{self.source}"' if self.source else "The file"

    def leave_out(self, what: str, *, constraint: bool = False, unknown: bool = False) -> None:
        self.left_out.append(LeftOut(what, constraint, unknown))

    def show_rows(self, rows: Iterable[Row]) -> None:
        first = [row.cells[:_FIRST_COLUMNS] for row, _ in zip(rows, range(_FIRST_ROWS))]
        self.rows = [[cell_text(cell)[:60] for cell in cells] for cells in first]

    def refuse_unasked(self, usual: Iterable[str] = ()) -> None:
        """Refuse a stated key that the reader never asked for, unless it is `usual` for other files of this kind."""
        known = [*self.choices, *usual]
        for key in self.stated:
            if key not in known:
                close = get_close_matches(key[:100], known, 1)
                remedy = f'Did you mean "{close[0]}"?' if close else f"Its choices are: {names_text(known, most=30)}."
                raise InputError(f'{self._name} has no choice "{key[:80]}". {remedy}')

    @property
    def doubts(self) -> list[Choice]:
        return [choice for choice in self.choices.values() if choice.basis is Basis.DOUBTFUL]

    @property
    def constraints(self) -> list[str]:
        """Those that were left out."""
        return [part.what for part in self.left_out if part.constraint]

    def statement(self) -> dict[str, Any]:
        """What a scenario file says to repeat this reading: the file, and each choice that is not evident."""
        made = {key: choice.value for key, choice in self.choices.items() if choice.basis is not Basis.EVIDENT}
        return {"file": self.source} | _nested(made)

    def omissions(self, *, constraint: bool) -> list[str]:
        """A sentence on the constraints that were left out, or those on the rest; none if there is nothing to say."""
        groups = dict[str, list[str]]()
        for part in self.left_out:
            if part.constraint == constraint:
                how = "though a constraint" if constraint else "as not understood" if part.unknown else _HARMLESS
                groups.setdefault(how, []).append(part.what)
        return [f"Left out, {how}: {names_text(things, most=30)}." for how, things in groups.items()]

    def warnings(self) -> list[str]:
        """The guesses that could change the answer, each with the way to change it, and the constraints left out."""
        lines = []
        for choice in self.doubts:
            others = [value for value in choice.options if value != choice.value]
            stated = json.dumps(_nested({choice.key: choice.value}), ensure_ascii=False)[1:-1]
            listed = f" ({', '.join(others)})" if 0 < len(others) < 10 else ""
            change = f"To change it, state {stated} with another value{listed}."
            lines.append(" ".join(filter(None, [f"Check this guess: {choice.text}.", choice.why, change])))
        return self._sourced(lines + self.omissions(constraint=True))

    def lines(self) -> list[str]:
        """The whole reading, as a command prints it."""
        settled = [choice.text for choice in self.choices.values() if choice.basis is not Basis.DOUBTFUL]
        read = [f"Read with {'; '.join(settled[:60])}."] if settled else []
        return self._sourced([*self.remarks, *read, *self.omissions(constraint=False)]) + self.warnings()

    def _sourced(self, lines: list[str]) -> list[str]:
        return [f'"{self.source}": {line}' if self.source else line for line in lines]


def _nested(choices: Mapping[str, str]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for key, value in choices.items():
        group, dot, name = key.partition(".")
        if dot:
            nested.setdefault(group, {})[name] = value
        else:
            nested[key] = value
    return nested


def stated_reading(statement: str | Mapping[str, Any], owner: str, rules: Rules = TODAY) -> Reading:
    """The reading to begin with, where a scenario's key `owner` has a path, or {"file": path} and choices."""
    if isinstance(statement, str):
        return Reading(statement, rules=rules)
    if not isinstance(source := statement.get("file"), str):
        raise InputError(f'"{owner}" is an object without a "file". Give the path there, beside the choices.')
    choices = {key: value for key, value in statement.items() if key != "file"}
    return Reading(source, stated_choices(choices, owner), rules=rules)


def stated_choices(statement: Mapping[str, Any], owner: str) -> dict[str, str]:
    """Choices as JSON holds them, by their keys."""
    stated = {}
    for group, given in statement.items():
        inner = {f"{group}.{name}": each for name, each in given.items()} if isinstance(given, dict) else {group: given}
        for key, value in inner.items():
            if not isinstance(value, str | int) or isinstance(value, bool):
                raise InputError(f'"{owner}" states "{key[:80]}" as {str(value)[:80]}. Give text, in quotes.')
            stated[key] = str(value)
    return stated
