rule solve:
    """Solve one batch of runs, across problems and settings, into the store."""
    input:
        f"{WORK}/batches/{{batch}}.json",
    output:
        touch(f"{WORK}/solved/{{batch}}"),
    log:
        f"{WORK}/logs/solve-{{batch}}.log",
    conda:
        "../envs/optlib.yaml"
    resources:
        mem_mb=request("batches", "mem_mb"),
        runtime=request("batches", "minutes"),
    params:
        job=JOB,
    shell:
        "{params.job:q} solve {wildcards.batch} > {log:q} 2>&1"
