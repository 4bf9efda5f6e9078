"""The input of the platoon problem."""
