"""Private. Statistics and comparisons: data frames in, data frames out."""
