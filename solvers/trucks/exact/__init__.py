"""The proofs: branch and cut, set partitioning over enumerated routes, and CP-SAT. `proof.py` chooses among them."""
