# Each study has batches of its own, so that a change to one study reruns no other.
rule record_features:
    input:
        batch_files,
    output:
        batch=directory("results/records/{study}/{batch}"),
    log:
        "results/logs/record_features/{study}/{batch}.log",
    benchmark:
        "results/usage/record_features/{study}/{batch}.tsv"
    wildcard_constraints:
        batch=r"[a-z]+-\d+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=lambda wildcards: 5 + len(batch_of(wildcards)) // 4,
    params:
        source=study_source,
        study_code=study_files,
        records=batch_records,
        stamps=lambda wildcards: as_stamps(own_files_of(batch_of(wildcards))),
        code=code("record_features"),
    script:
        "../scripts/record_features.py"


rule feature_table:
    input:
        batches=labelled_batches,
    output:
        table="results/features/{study}.parquet",
        csv="results/features/{study}.csv",
        windows="results/features/{study}.npy",
    log:
        "results/logs/feature_table/{study}.log",
    benchmark:
        "results/usage/feature_table/{study}.tsv"
    wildcard_constraints:
        study=one_of(study for study in PLAN.studies if PLAN.labelled(study)),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards: 300 + 3 * len(PLAN.labelled(wildcards.study)),
        runtime=20,
    params:
        source=study_source,
        members=labelled_members,
        code=code("feature_table", models=False),
    script:
        "../scripts/feature_table.py"


rule own_table:
    input:
        own_table_file,
    output:
        table="results/features/{study}.parquet",
        csv="results/features/{study}.csv",
    log:
        "results/logs/own_table/{study}.log",
    benchmark:
        "results/usage/own_table/{study}.tsv"
    wildcard_constraints:
        study=one_of(PLAN.tables),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=20,
    params:
        source=study_source,
        study_code=study_files,
        folds=config["folds"],
        code=code("own_table", models=False),
    script:
        "../scripts/own_table.py"
