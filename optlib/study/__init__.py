"""Private. Study files, starting points and sweeps."""
