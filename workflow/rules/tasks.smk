rule task_features:
    input:
        folders=lambda wildcards: set_folders(task_name(wildcards), wildcards.set),
    output:
        batch=directory("results/work/tasks/{study}/{set}.{batch}"),
    log:
        "results/logs/task_features/{study}/{set}.{batch}.log",
    benchmark:
        "results/usage/task_features/{study}/{set}.{batch}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=30,
    params:
        source=study_source,
        study_code=study_files,
        share=share,
        mains_hz=config["mains_hz"],
        code=code("task_features"),
    script:
        "../scripts/task_features.py"


rule task_table:
    input:
        batches=task_batches,
    output:
        table="results/features/{study}.parquet",
        windows="results/features/{study}.npy",
    log:
        "results/logs/task_table/{study}.log",
    benchmark:
        "results/usage/task_table/{study}.tsv"
    wildcard_constraints:
        study=one_of(PLAN.entrants),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=10,
    params:
        source=study_source,
        code=code("task_table", models=False),
    script:
        "../scripts/task_table.py"


rule analyser_entry:
    input:
        folders=lambda wildcards: set_folders(wildcards.task, wildcards.set),
    output:
        table="results/work/analyser/{task}/{set}.{batch}.parquet",
    log:
        "results/logs/analyser_entry/{task}/{set}.{batch}.log",
    benchmark:
        "results/usage/analyser_entry/{task}/{set}.{batch}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=20,
    params:
        share=share,
        code=code("analyser_entry"),
    script:
        "../scripts/analyser_entry.py"


rule leaderboard:
    input:
        predictions=lambda wildcards: [
            f"results/predictions/{study}/{model}.parquet"
            for _, study, model in entries(wildcards)
        ],
        analyser=lambda wildcards: [file for _, _, file in analyser_entries(wildcards)],
    output:
        scores=report(
            "results/{scope}tables/leaderboard.csv",
            caption="../report/leaderboard.rst",
            category="Comparison",
        ),
        gaps="results/{scope}tables/leaderboard_gaps.csv",
    log:
        "results/logs/leaderboard/{scope}all.log",
    benchmark:
        "results/usage/leaderboard/{scope}all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=800,
        runtime=10,
    params:
        entries=entries,
        analyser=analyser_entries,
        whole=WHOLE,
        code=code("leaderboard", models=False),
    script:
        "../scripts/leaderboard.py"
