"""Scenario files and tables to problems. Every message about bad input is born here or below."""
