"""The search without handoffs: pickup and delivery by string removals under simulated annealing.

Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing problems". It makes the baseline
and the vans' plan, and improves the routes of a plan with handoffs.

Open `heuristic.py` first: it is the way in. `runs.py` says what happens in a run, and the two `workers.py` do it with
`annealing.py`. In an iteration `ruin.py` takes parcels out, and `insertion.py` puts them back at one of the
`positions.py`. All read `data.py` and work on `state.py`, in which many parcels may have one of the `shared_stops.py`.
`halves.py` shares out a large solution between the threads, and `pool.py` recombines the routes that they have met.
"""
