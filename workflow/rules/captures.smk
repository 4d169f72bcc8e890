from cardiobench.project.captures import capture_files, capture_settings

CAPTURES = PLAN.captures
CAPTURE_STUDIES = [study for study in PLAN.studies if PLAN.captures_of(study)]

with noting_old_report(REPORT), plain_errors():
    CAPTURE_FILES = {key: capture_files(row) for key, row in CAPTURES.items()}


rule process_capture:
    input:
        files=lambda wildcards: user_files(CAPTURE_FILES[wildcards.capture]),
    output:
        folder=directory("results/captures/{capture}"),
    log:
        "results/logs/process_capture/{capture}.log",
    benchmark:
        "results/usage/process_capture/{capture}.tsv"
    wildcard_constraints:
        capture=r"[A-Za-z0-9_-]+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        # Samples in memory take about five times the room of a rig file.
        mem_mb=lambda wildcards, input: 500 + int(5 * input.size_mb),
        runtime=30,
    params:
        path=lambda wildcards: CAPTURE_FILES[wildcards.capture][0],
        stamps=lambda wildcards: as_stamps(CAPTURE_FILES[wildcards.capture]),
        settings=lambda wildcards: capture_settings(CAPTURES[wildcards.capture]),
        code=code("process_capture"),
    script:
        "../scripts/process_capture.py"


rule label_captures:
    input:
        model=headline_model,
        folders=lambda wildcards: expand(
            rules.process_capture.output.folder, capture=PLAN.captures_of(wildcards.study)
        ),
    output:
        table="results/predictions/captures/{study}.parquet",
        csv="results/predictions/captures/{study}.csv",
    log:
        "results/logs/label_captures/{study}.log",
    benchmark:
        "results/usage/label_captures/{study}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        source=study_source,
        records=lambda wildcards: [
            CAPTURES[key]["capture"] for key in PLAN.captures_of(wildcards.study)
        ],
        study_code=study_files,
        code=code("label_captures"),
    script:
        "../scripts/label_captures.py"


rule summarise_captures:
    input:
        folders=expand(rules.process_capture.output.folder, capture=CAPTURES),
        predictions=expand(rules.label_captures.output.table, study=CAPTURE_STUDIES),
    output:
        table=report(
            "results/tables/captures.csv",
            caption="../report/captures.rst",
            category="Bench captures",
        ),
        labels="results/tables/capture_labels.csv",
        section="results/sections/captures.json",
    log:
        "results/logs/summarise_captures/all.log",
    benchmark:
        "results/usage/summarise_captures/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=250,
        runtime=5,
    params:
        studies={row["capture"]: row["studies"] for row in CAPTURES.values()},
        sources=[PLAN.source(study) for study in CAPTURE_STUDIES],
        code=code("summarise_captures"),
    script:
        "../scripts/summarise_captures.py"


rule captures:
    input:
        rules.summarise_captures.output,
