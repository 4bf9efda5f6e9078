"""`python -m wayshare` is the `wayshare` command."""

from wayshare.cli import main

main()
