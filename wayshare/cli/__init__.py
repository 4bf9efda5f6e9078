"""The command line. Each command is a function named `command` in a module here, with its heavy imports late."""

import os
import sys
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from wayshare.cli import area, check, export, serve, sites, solve, sweep
from wayshare.logs import start_logging
from wayshare.report.summary import printable
from wayshare.solvers.core.errors import InputError

REFUSED = 2


def _set_verbose(_context: Any, _option: Any, verbose: bool) -> None:
    if verbose:
        os.environ["WAYSHARE_VERBOSE"] = "1"  # which the workers inherit
        start_logging()


class _TakesVerbose:
    """Adds `--verbose`, so that it may stand before a command's name or after it."""

    def __init__(self, *arguments: Any, params: list[Any] | None = None, **options: Any) -> None:
        verbose = TyperOption(
            param_decls=["--verbose"],
            is_flag=True,
            expose_value=False,
            callback=_set_verbose,
            help="Log each step on standard error.",
        )
        options["params"] = [*(params or ()), verbose]
        super().__init__(*arguments, **options)


class _Group(_TakesVerbose, TyperGroup):
    pass


class _Command(_TakesVerbose, TyperCommand):
    pass


app = typer.Typer(cls=_Group, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(serve.command)
for _module in (solve, check, export, sweep, sites, area):
    app.command(_module.__name__.rpartition(".")[2], cls=_Command)(_module.command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # names that the terminal's code page lacks
    try:
        start_logging()
        app(prog_name="wayshare")
    except InputError as refusal:
        print("\n".join(map(printable, str(refusal).split("\n"))), file=sys.stderr)
        sys.exit(REFUSED)
