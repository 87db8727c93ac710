"""Private. Figures, the report model, and its HTML and PDF renderings."""
