# Each output is a stamp, named by a digest of all its inputs, of files under the study's own name.


rule tables:
    """Assemble results/<study>/ from the store, and keep the version in the history."""
    input:
        batches_before,
    output:
        f"{PUBLISHED}/{{study}}/tables-{{digest}}.json",
    log:
        f"{WORK}/logs/tables-{{study}}-{{digest}}.log",
    conda:
        "../envs/optlib.yaml"
    resources:
        mem_mb=request("studies", "mem_mb"),
        runtime=request("studies", "minutes"),
    params:
        job=JOB,
    shell:
        "{params.job:q} tables {wildcards.study} > {log:q} 2>&1"


rule report:
    """Draw the figures that changed, and render reports/<study>/ as HTML and PDF."""
    input:
        tables_of,
    output:
        f"{PUBLISHED}/{{study}}/report-{{digest}}.json",
    log:
        f"{WORK}/logs/report-{{study}}-{{digest}}.log",
    conda:
        "../envs/optlib.yaml"
    threads: report_threads
    resources:
        mem_mb=request("studies", "mem_mb"),
        runtime=request("studies", "minutes"),
    params:
        job=JOB,
    shell:
        "{params.job:q} report {wildcards.study} --workers {threads} > {log:q} 2>&1"
