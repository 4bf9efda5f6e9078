"""The trucks' search and proofs."""
