"""Small vehicles that ride inside large ones, and change from one to another."""
