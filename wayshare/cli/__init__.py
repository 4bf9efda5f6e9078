"""The command line. Each command is a function named `command` in a module here, with its heavy imports late."""

import sys

import typer

from wayshare.cli import area, check, export, serve, sites, solve, sweep
from wayshare.report.summary import printable
from wayshare.solvers.core.errors import InputError

REFUSED = 2

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(serve.command)
for _module in (solve, check, export, sweep, sites, area):
    app.command(_module.__name__.rpartition(".")[2])(_module.command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # names that the terminal's code page lacks
    try:
        app(prog_name="wayshare")
    except InputError as refusal:
        print("\n".join(map(printable, str(refusal).split("\n"))), file=sys.stderr)
        sys.exit(REFUSED)
