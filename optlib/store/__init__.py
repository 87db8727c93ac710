"""Private. Run keys, stored runs, history and archives."""
