# The plan has already decided what to redo, so Snakemake need not compare code or parameters.
scheduler: greedy
rerun-triggers: mtime
rerun-incomplete: true
