"""Problem in, plan out. Internal to Wayshare: programs use the names in `wayshare`."""
