"""Relay's search and proof."""
