"""The three methods of the paper, written to be read beside it."""
