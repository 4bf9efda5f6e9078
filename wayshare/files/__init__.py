"""Bytes as people save them -> text, JSON, rows, numbers and clock times. Every refusal is an InputError."""
