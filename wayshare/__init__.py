"""Wayshare."""
