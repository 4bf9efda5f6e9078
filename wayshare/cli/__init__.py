"""The command line. Each command is a function named `command` in a module here, with its heavy imports late."""

import os
import sys
from collections.abc import Callable
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any

import typer

from wayshare.cli import area, ask, brief, check, demand, export, prepare, serve, simulate, sites, solve, sweep
from wayshare.logs import start_logging
from wayshare.report.summary import printable
from wayshare.solvers.core.errors import InputError

REFUSED = 2


def _with_verbose(command: Callable[..., None]) -> Callable[..., None]:
    """The same command with `--verbose`, which may so stand before a command's name or after it."""

    @wraps(command)
    def logged(*, verbose: bool, **options: Any) -> None:
        if verbose:
            os.environ["WAYSHARE_VERBOSE"] = "1"  # which the workers inherit
        start_logging()
        command(**options)

    option = Annotated[bool, typer.Option("--verbose", help="Log each step on standard error.")]
    flag = Parameter("verbose", Parameter.KEYWORD_ONLY, default=False, annotation=option)
    own = signature(command)
    vars(logged)["__signature__"] = own.replace(parameters=[*own.parameters.values(), flag])
    return logged


app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(_with_verbose(serve.command))
for _module in (solve, check, export, demand, brief, ask, sweep, simulate, sites, area, prepare):
    app.command(_module.__name__.rpartition(".")[2])(_with_verbose(_module.command))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # names that the terminal's code page lacks
    try:
        app(prog_name="wayshare")
    except InputError as refusal:
        print("\n".join(map(printable, str(refusal).split("\n"))), file=sys.stderr)
        sys.exit(REFUSED)
