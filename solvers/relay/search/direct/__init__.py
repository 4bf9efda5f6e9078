"""The search without handoffs: pickup and delivery by string removals under simulated annealing.

Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing problems". It makes the baseline
and the vans' plan, for the objectives `distance` and `money` under free rules.

Open `heuristic.py` first: it is the way in. It schedules the two `workers.py`, which run `annealing.py`, in whose
iterations `ruin.py` takes parcels out and `insertion.py` puts them back. All read `data.py` and work on `state.py`.
`halves.py` shares out a large solution between the threads, and `pool.py` recombines the routes that they have met.
"""
