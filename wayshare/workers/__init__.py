"""Supervised worker processes: for solves, and for anything else that could hang, crash or fill the memory."""
