"""The relay page's own panels and controls."""
