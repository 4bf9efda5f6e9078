"""The source papers' experiments, run again."""
