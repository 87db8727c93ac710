"""Private. Line searches, minimizers, penalties, the outer loop and outside solvers."""
