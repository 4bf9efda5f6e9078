"""The What-if page: sweeps, and a pinned result beside the current one."""
