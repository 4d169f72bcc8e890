from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


# What the report holds follows from `parts` and `full` in config.
rule all:
    default_target: True
    input:
        "results/report.html",


include: "workflow/rules/common.smk"
include: "workflow/rules/inputs/studies.smk"
include: "workflow/rules/inputs/tasks.smk"
include: "workflow/rules/inputs/report.smk"
include: "workflow/rules/download.smk"
include: "workflow/rules/features.smk"
include: "workflow/rules/tasks.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/trained.smk"
include: "workflow/rules/papers.smk"
include: "workflow/rules/detection.smk"
include: "workflow/rules/waves.smk"
include: "workflow/rules/beats.smk"
include: "workflow/rules/rhythms.smk"
include: "workflow/rules/bundled.smk"
include: "workflow/rules/leads.smk"
include: "workflow/rules/sounds.smk"
include: "workflow/rules/fusion.smk"
include: "workflow/rules/models.smk"
include: "workflow/rules/captures.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/shorthands.smk"
include: "workflow/rules/reference.smk"
include: "workflow/rules/speed.smk"


rule benchmark:
    input:
        rules.speed_page.input,
        rules.speed_page.output,
