"""Private. Plans the missing work, and holds the jobs that Snakemake runs."""
