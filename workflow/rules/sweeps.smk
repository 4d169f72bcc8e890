from cardiobench.learning.names import ALGORITHMS, NEEDS_TENSORFLOW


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
        source=lambda wildcards: PLAN.source(wildcards.study),
        settings=PLAN.settings,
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
        waveforms=lambda wildcards: record_outputs(
            PLAN.labelled(wildcards.study) if wildcards.model == "cnn" else [],
            f"{wildcards.study}.npy",
        ),
    output:
        result="results/sweeps/{study}/{model}.json",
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
        mem_mb=lambda wildcards: (900 if wildcards.model in NEEDS_TENSORFLOW else 500)
        + 3 * len(PLAN.labelled(wildcards.study)),
        runtime=lambda wildcards: 20 + len(PLAN.labelled(wildcards.study)) // 2,
    params:
        source=lambda wildcards: PLAN.source(wildcards.study),
        settings=PLAN.settings,
    script:
        "../scripts/train.py"


rule reading:
    input:
        table="results/features/{study}.parquet",
        tables=lambda wildcards: record_outputs(
            PLAN.labelled(wildcards.study), f"{wildcards.study}.readings.parquet"
        ),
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
        source=lambda wildcards: PLAN.source(wildcards.study),
        members=lambda wildcards: [member.labels() for member in PLAN.labelled(wildcards.study)],
        settings=PLAN.settings,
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
        source=lambda wildcards: PLAN.source(wildcards.study),
        settings=PLAN.settings,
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
        source=lambda wildcards: PLAN.source(wildcards.study),
        settings=PLAN.settings,
    script:
        "../scripts/controls.py"


rule predict:
    input:
        table="results/features/{study}.parquet",
        tables=lambda wildcards: record_outputs(
            PLAN.unlabelled(wildcards.study), f"{wildcards.study}.parquet"
        ),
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
        mem_mb=lambda wildcards: 400 + 2 * len(MEMBERS),
        runtime=30,
    params:
        source=lambda wildcards: PLAN.source(wildcards.study),
        records=lambda wildcards: [member.record for member in PLAN.unlabelled(wildcards.study)],
        settings=PLAN.settings,
    script:
        "../scripts/predict.py"
