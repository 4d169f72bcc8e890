from cardiobench.evaluation.peers import installed_detectors

DETECTION_RECORDS = {
    "main": sorted(MAIN_RECORDS),
    "external": COHORTS["external"],
}


rule score_detectors:
    input:
        records=lambda wildcards: record_folders(DETECTION_RECORDS[wildcards.cohort]),
    output:
        scores="results/work/detection/{cohort}.{pace}.parquet",
    log:
        "results/logs/score_detectors/{cohort}.{pace}.log",
    benchmark:
        "results/usage/score_detectors/{cohort}.{pace}.tsv"
    wildcard_constraints:
        cohort="main|external",
        pace="quick|slow",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=15,
    params:
        names=lambda wildcards: DETECTION_RECORDS[wildcards.cohort],
        detectors=lambda wildcards: installed_detectors(wildcards.pace),
        mains_hz=config["mains_hz"],
        code=code("score_detectors"),
    script:
        "../scripts/score_detectors.py"


rule detection:
    input:
        scores=lambda wildcards: expand(
            rules.score_detectors.output.scores,
            cohort=["main", *if_full(wildcards, ["external"] if COHORTS["external"] else [])],
            pace=["quick", *if_full(wildcards, ["slow"] if config["slow_rivals"] else [])],
        ),
    output:
        table="results/{scope}tables/detection.csv",
        by_record="results/{scope}tables/detection_by_record.csv",
        section="results/{scope}sections/detection.json",
        figures=report(
            directory("results/{scope}figures/detection"),
            patterns=["{name}.svg"],
            caption="../report/detection.rst",
            category="Beats and waves",
        ),
    log:
        "results/logs/detection/{scope}all.log",
    benchmark:
        "results/usage/detection/{scope}all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=400,
        runtime=2,
    params:
        test=COHORTS["test"],
        simulated=config["simulated"],
        code=code("detection"),
    script:
        "../scripts/detection.py"
