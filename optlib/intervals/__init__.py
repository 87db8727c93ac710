"""Interval arithmetic on a problem's formulas: the range of each of their parts over a box."""
