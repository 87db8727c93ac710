"""The report model: text, maths, tables and figures, free of any output format."""
