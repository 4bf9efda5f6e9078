"""Confluence's search and proof."""
