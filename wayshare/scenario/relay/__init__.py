"""The input of the relay problem."""
