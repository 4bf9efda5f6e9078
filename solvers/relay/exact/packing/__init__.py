"""Proofs without handoffs, for carriers with little time to spare. Open `proof.py` first.

Carriers then share nothing but the parcels, so a plan is a packing of routes. Column generation gives duals and a
bound. All routes that the duals leave room for are then listed, and HiGHS packs them. See Baldacci, Bartolini and
Mingozzi, "An exact algorithm for the pickup and delivery problem with time windows".
"""
