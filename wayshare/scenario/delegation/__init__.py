"""The input of the delegation problem."""
