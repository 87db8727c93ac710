"""Builds every study in studies/, or those named by `--config studies=[a,b]`."""

from snakemake.utils import min_version

min_version("9.10")


include: "workflow/rules/common.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/publish.smk"


rule all:
    input:
        SOLVED_BATCHES,
        SCHEDULE["targets"],
