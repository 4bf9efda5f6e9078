"""Delegation's and platoons' searches and proofs."""
