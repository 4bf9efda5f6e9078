"""Road networks and their shortest paths. Solvers ask a `Router`, which chooses among the searches."""
