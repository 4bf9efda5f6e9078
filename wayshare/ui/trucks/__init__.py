"""The trucks page's own panels and controls."""
