"""Vehicles that drive close behind each other, and so pay less."""
