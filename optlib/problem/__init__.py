"""Private. Formulas, problems, their derivatives, and the verdict on a point."""
