"""The confluence page's own panels and controls."""
