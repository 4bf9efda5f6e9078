"""The proofs: branch and cut, set partitioning over enumerated routes, and CP-SAT. `prove.py` chooses among them."""
