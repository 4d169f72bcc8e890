rule save_model:
    input:
        table="results/features/{study}.parquet",
        windows=windows_for,
        scored=lambda wildcards: (
            ["results/work/trained/{study}/{model}"] if is_saved_by_train(wildcards) else []
        ),
    output:
        folder=directory("results/trained/{study}/{model}"),
    log:
        "results/logs/save_model/{study}/{model}.log",
    benchmark:
        "results/usage/save_model/{study}/{model}.tsv"
    wildcard_constraints:
        model=r"[^/]+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=training_memory,
        runtime=lambda wildcards: 20 + len(PLAN.labelled(wildcards.study)) // 2,
    params:
        source=study_source,
        settings=PLAN.settings,
        feature_code=study_files,
        study_code=checked_model_code,
        mains_hz=mains_of("local"),
        code=code("save_model", models=False),
    script:
        "../scripts/save_model.py"


rule predict:
    input:
        model=headline_model,
        batches=lambda wildcards: PLAN.batches(wildcards.study, PLAN.unlabelled(wildcards.study)),
    output:
        table="results/predictions/{study}.parquet",
        csv="results/predictions/{study}.csv",
    log:
        "results/logs/predict/{study}.log",
    benchmark:
        "results/usage/predict/{study}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        source=study_source,
        records=lambda wildcards: {m.record: m.key for m in PLAN.unlabelled(wildcards.study)},
        code=code("predict", models=False),
    script:
        "../scripts/predict.py"
