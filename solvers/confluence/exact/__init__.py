"""The subset DP, made sparse: proofs for a few dozen travellers at most."""
