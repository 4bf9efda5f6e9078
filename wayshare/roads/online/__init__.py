"""All of Wayshare's traffic to map services: Overpass for streets, and Nominatim for place names."""
