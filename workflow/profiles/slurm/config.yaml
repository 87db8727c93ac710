executor: slurm
jobs: 100
scheduler: greedy
rerun-triggers: mtime
rerun-incomplete: true
# A job that is cancelled or runs out of time goes on from its stored runs, with larger requests.
retries: 2
# Seconds for which a shared file system may hide a finished job's output.
latency-wait: 60
