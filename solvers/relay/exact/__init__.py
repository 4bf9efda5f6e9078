"""Proofs for relay problems, by branch and price. Open `proof.py` first, and `model.py` for the terms.

The master problem partitions pickups and drops among the carriers' routes, which labelling prices one carrier at a
time. Carriers' waiting for each other is relaxed, and restored by branching. See Barnhart, Johnson, Nemhauser,
Savelsbergh and Vance, "Branch-and-price: column generation for solving huge integer programs".

Beyond its reach, `packing/` proves plans without handoffs for carriers who have little time to spare.
"""
