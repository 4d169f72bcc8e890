from snakemake.utils import min_version

from cardiobench.project.fingerprints import rerun_on_code_changes
from cardiobench.project.interpreter import adapt_python_in_jobs

min_version("9.27")
adapt_python_in_jobs()


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/download.smk"
include: "workflow/rules/features.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/papers.smk"
include: "workflow/rules/detection.smk"
include: "workflow/rules/waves.smk"
include: "workflow/rules/beats.smk"
include: "workflow/rules/rhythms.smk"
include: "workflow/rules/bundled.smk"
include: "workflow/rules/leads.smk"
include: "workflow/rules/sounds.smk"
include: "workflow/rules/fusion.smk"
include: "workflow/rules/captures.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/reference.smk"
include: "workflow/rules/speed.smk"


rule all:
    default_target: True
    input:
        "results/report.html",


# Naming this target adds the further databases to the report's inputs; see is_full().
rule full:
    input:
        rules.all.input,


# Naming one of these two keeps the rest out of the report's inputs; see left_out().
rule papers:
    input:
        rules.all.input,


rule studies:
    input:
        rules.all.input,


rule models:
    input:
        expand("results/models/{name}.npz", name=BUNDLED_MODELS),


rule benchmark:
    input:
        rules.speed_page.input,
        rules.speed_page.output,


# This stays last, so that it sees every rule.
rerun_on_code_changes(workflow)
