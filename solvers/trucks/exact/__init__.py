"""The proofs: branch and cut, set partitioning over enumerated routes, and arc flows. `proof.py` chooses."""
