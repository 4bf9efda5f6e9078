"""The input of the trucks problem."""
