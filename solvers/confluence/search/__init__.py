"""Good plans for any number of travellers."""
