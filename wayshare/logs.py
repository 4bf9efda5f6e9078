"""The log of the commands, the app and their workers. A program that uses the library sets up its own."""

import logging

from wayshare.settings import settings


def start_logging() -> None:
    """Send Wayshare's log to standard error: failures always, and each step if the settings say verbose."""
    log = logging.getLogger("wayshare")
    log.setLevel(logging.INFO if settings().verbose else logging.WARNING)
    if not log.hasHandlers():
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s [%(process)d] %(message)s"))
        log.addHandler(handler)
