"""Travellers who merge on the way to one destination."""
