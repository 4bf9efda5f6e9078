"""People on their own trips pass parcels on at handoff points."""
