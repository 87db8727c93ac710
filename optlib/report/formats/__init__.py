"""The report model written out as HTML, PDF, CSV and LaTeX."""
