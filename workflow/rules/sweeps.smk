rule convergence_goal:
    input:
        table="results/features/{study}.parquet",
        leader=lambda wildcards: expand(
            "results/features/{study}.parquet", study=PLAN.leader(wildcards.study) or []
        ),
    output:
        goal="results/work/goals/{study}.json",
    log:
        "results/logs/convergence_goal/{study}.log",
    benchmark:
        "results/usage/convergence_goal/{study}.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards: 350 + 3 * len(PLAN.labelled(wildcards.study)),
        runtime=20,
    params:
        source=study_source,
        settings=PLAN.settings,
        code=code("convergence_goal", models=False),
    script:
        "../scripts/convergence_goal.py"


rule train:
    input:
        table="results/features/{study}.parquet",
        leader=lambda wildcards: expand(
            "results/features/{study}.parquet", study=PLAN.leader(wildcards.study) or []
        ),
        goal=lambda wildcards: (
            [f"results/work/goals/{wildcards.study}.json"] if wildcards.model in ALGORITHMS else []
        ),
        windows=windows_for,
    output:
        result="results/sweeps/{study}/{model}.json",
        predictions="results/predictions/{study}/{model}.parquet",
        kept=directory("results/work/trained/{study}/{model}"),
    log:
        "results/logs/train/{study}/{model}.log",
    benchmark:
        "results/usage/train/{study}/{model}.tsv"
    # Long jobs start first, so that no core waits for them at the end.
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=training_memory,
        runtime=lambda wildcards: 20 + len(PLAN.labelled(wildcards.study)) // 2,
    params:
        source=study_source,
        settings=PLAN.settings,
        study_code=model_code,
        keep=is_saved_by_train,
        mains_hz=lambda wildcards: is_saved_by_train(wildcards) and mains_of("local"),
        code=code("train", models=False),
    script:
        "../scripts/train.py"


rule reading:
    input:
        table="results/features/{study}.parquet",
        batches=labelled_batches,
    output:
        result="results/readings/{study}/{reading}.json",
    log:
        "results/logs/reading/{study}/{reading}.log",
    benchmark:
        "results/usage/reading/{study}/{reading}.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards: 350 + 3 * len(PLAN.labelled(wildcards.study)),
        runtime=lambda wildcards: 20 + len(PLAN.labelled(wildcards.study)) // 2,
    params:
        source=study_source,
        members=labelled_members,
        settings=PLAN.settings,
        code=code("reading", models=False),
    script:
        "../scripts/reading.py"


rule hidden_units:
    input:
        table="results/features/{study}.parquet",
    output:
        result="results/hidden_units/{study}/{units}.json",
    log:
        "results/logs/hidden_units/{study}/{units}.log",
    benchmark:
        "results/usage/hidden_units/{study}/{units}.tsv"
    wildcard_constraints:
        units=r"\d+",
    # The largest network is the longest job of all.
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards: 350 + 3 * len(PLAN.labelled(wildcards.study)),
        runtime=lambda wildcards: 20 + len(PLAN.labelled(wildcards.study)) // 2,
    params:
        source=study_source,
        settings=PLAN.settings,
        code=code("hidden_units", models=False),
    script:
        "../scripts/hidden_units.py"


rule controls:
    input:
        table="results/features/{study}.parquet",
    output:
        result="results/controls/{study}.json",
    log:
        "results/logs/controls/{study}.log",
    benchmark:
        "results/usage/controls/{study}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=400,
        runtime=lambda wildcards: 20 + len(PLAN.labelled(wildcards.study)) // 2,
    params:
        source=study_source,
        settings=PLAN.settings,
        code=code("controls", models=False),
    script:
        "../scripts/controls.py"
