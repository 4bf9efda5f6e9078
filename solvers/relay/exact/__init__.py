"""Proofs for relay problems, by branch and price. `proof.py` is the entry."""
