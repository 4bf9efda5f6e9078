"""Dask's command line, in a process that may bind and connect to loopback alone."""

import sys


def keep_to_loopback(event, arguments):
    if event in ("socket.bind", "socket.connect") and arguments[1][0] != "127.0.0.1":
        raise RuntimeError(f"{event} to {arguments[1]}")


if __name__ == "__main__":
    sys.addaudithook(keep_to_loopback)
    from dask.__main__ import main

    main()
