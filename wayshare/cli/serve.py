"""`wayshare` on its own: open the app."""

import socket
from pathlib import Path
from typing import Annotated

import typer

from wayshare.solvers.core.errors import InputError


def app_script() -> Path:
    """`app.py` is inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / "app.py" if (package / "app.py").exists() else package.parent / "app.py"


def _check_address(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        reason = str(error.strerror).partition(" (")[0]
        raise InputError(f"Wayshare cannot listen on {host}:{port}: {reason}. Give another --port or --host.") from None


def command(
    context: typer.Context,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="By default 8501, or the next free one.")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    version: Annotated[bool, typer.Option("--version", help="Print the version, and do nothing else.")] = False,
) -> None:
    """See what sharing the way saves. With no command, this opens the app."""
    if version:
        from importlib import metadata

        print(f"wayshare {metadata.version('wayshare')}")
        raise typer.Exit
    if context.invoked_subcommand:
        return
    from wayshare.server.preparing import prepare_workers
    from wayshare.settings import settings

    _check_address(host, port or 0)
    prepare_workers()  # the first solver compiles while Streamlit starts
    from streamlit.web import cli

    options = {
        "server.address": host,
        "server.headless": no_browser,
        "server.maxUploadSize": max(settings().upload_bytes // 2**20, 1),
        "browser.gatherUsageStats": False,
        **({"server.port": port} if port else {}),
    }
    cli.main(["run", str(app_script()), *(f"--{key}={value}" for key, value in options.items())], prog_name="wayshare")
