"""Private. Reads what users save: text, YAML, tables of points and Python files."""
