rule bundled_scores:
    input:
        hand_held=database_folder("challenge-2017"),
        alarms=database_folder("challenge-2015"),
        hospital=database_folder("ecg-arrhythmia"),
        marked=database_folder("ludb"),
        external=record_folders(COHORTS["external"]),
        paced=record_folders(COHORTS["other"]),
    output:
        scores="results/tables/bundled.csv",
        by_record="results/tables/bundled_by_record.csv",
        section="results/sections/bundled.json",
        figures=report(
            directory("results/figures/bundled"),
            patterns=["{name}.svg"],
            caption="../report/bundled.rst",
            category="Rhythms",
        ),
    log:
        "results/logs/bundled_scores/all.log",
    benchmark:
        "results/usage/bundled_scores/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=10,
    params:
        code=code("bundled_scores"),
    script:
        "../scripts/bundled_scores.py"


rule quality_model:
    input:
        hand_held=database_folder("challenge-2017"),
        alarms=database_folder("challenge-2015"),
        records=record_folders(COHORTS["train"]),
        nstdb=database_folder("nstdb"),
    output:
        model="results/models/quality.npz",
    log:
        "results/logs/quality_model/all.log",
    benchmark:
        "results/usage/quality_model/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=10,
    params:
        names=COHORTS["train"],
        seed=config["seed"],
        code=code("quality_model"),
    script:
        "../scripts/quality_model.py"


rule beat_model:
    input:
        records=record_folders(MAIN_RECORDS),
        databases=[database_folder("svdb")],
        hand_held=database_folder("challenge-2017"),
        hospital=database_folder("ecg-arrhythmia"),
    output:
        model="results/models/beats.npz",
    log:
        "results/logs/beat_model/all.log",
    benchmark:
        "results/usage/beat_model/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2200,
        runtime=20,
    params:
        names=MAIN_RECORDS,
        seed=config["seed"],
        code=code("beat_model"),
    script:
        "../scripts/beat_model.py"


# It learns from what the other bundled models find, so train it after copying any of them in.
rule verdict_model:
    input:
        hand_held=database_folder("challenge-2017"),
    output:
        model="results/models/verdict.npz",
    log:
        "results/logs/verdict_model/all.log",
    benchmark:
        "results/usage/verdict_model/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=10,
    params:
        seed=config["seed"],
        code=code("verdict_model"),
    script:
        "../scripts/verdict_model.py"
