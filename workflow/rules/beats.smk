BEAT_SEEDS = range(config["seed"], config["seed"] + config["seeds"]["patients"])


rule beat_train:
    input:
        records=record_folders(COHORTS["train"]),
    output:
        model="results/work/beats/seed{seed}.npz",
    log:
        "results/logs/beat_train/{seed}.log",
    benchmark:
        "results/usage/beat_train/{seed}.tsv"
    wildcard_constraints:
        seed=r"\d+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=900,
        runtime=10,
    params:
        names=COHORTS["train"],
        seed=lambda wildcards: int(wildcards.seed),
        code=code("beat_train"),
    script:
        "../scripts/beat_train.py"


rule beat_test:
    input:
        records=lambda wildcards: record_folders(COHORTS[wildcards.cohort]),
        models=lambda wildcards: expand(
            rules.beat_train.output.model, seed=BEAT_SEEDS[: int(wildcards.seeds)]
        ),
    output:
        pairs="results/work/beats/{cohort}.{seeds}.parquet",
    log:
        "results/logs/beat_test/{cohort}.{seeds}.log",
    benchmark:
        "results/usage/beat_test/{cohort}.{seeds}.tsv"
    wildcard_constraints:
        cohort="test|external",
        seeds=r"\d+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    params:
        names=lambda wildcards: COHORTS[wildcards.cohort],
        code=code("beat_test"),
    script:
        "../scripts/beat_test.py"


rule beat_folds:
    input:
        records=record_folders(MAIN_RECORDS),
    output:
        models=directory("results/work/beats/folds"),
        pairs="results/work/beats/folds.parquet",
    log:
        "results/logs/beat_folds/all.log",
    benchmark:
        "results/usage/beat_folds/all.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1100,
        runtime=20,
    params:
        names=MAIN_RECORDS,
        folds=config["folds"],
        seed=config["seed"],
        code=code("beat_folds"),
    script:
        "../scripts/beat_folds.py"


rule beat_designs:
    input:
        records=record_folders(COHORTS["train"]),
    output:
        table="results/tables/beat_designs.csv",
    log:
        "results/logs/beat_designs/all.log",
    benchmark:
        "results/usage/beat_designs/all.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1600,
        runtime=20,
    params:
        names=COHORTS["train"],
        folds=config["folds"],
        seed=config["seed"],
        cnn=config["cnn"] and has_tensorflow(),
        code=code("beat_designs"),
    script:
        "../scripts/beat_designs.py"


rule beats:
    input:
        test_sets=lambda wildcards: expand(
            rules.beat_test.output.pairs,
            cohort=["test", *if_full(wildcards, ["external"] if COHORTS["external"] else [])],
            seeds=len(BEAT_SEEDS) if scope(wildcards).full else 1,
        ),
        folds=rules.beat_folds.output.pairs,
        designs=lambda wildcards: if_full(
            wildcards, rules.beat_designs.output.table if config["slow_rivals"] else []
        ),
    output:
        aami="results/{scope}tables/aami.csv",
        by_record="results/{scope}tables/aami_by_record.csv",
        five_class="results/{scope}tables/five_class.csv",
        section="results/{scope}sections/beats.json",
        figures=report(
            directory("results/{scope}figures/beats"),
            patterns=["{name}.svg"],
            caption="../report/beats.rst",
            category="Beat labels",
        ),
    log:
        "results/logs/beats/{scope}all.log",
    benchmark:
        "results/usage/beats/{scope}all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        trained_on=COHORTS["train"],
        simulated=config["simulated"],
        code=code("beat_section"),
    script:
        "../scripts/beat_section.py"
