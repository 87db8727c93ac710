"""Drawing. Only the worker processes import the modules that use matplotlib."""
