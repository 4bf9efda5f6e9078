"""The input of the confluence problem."""
