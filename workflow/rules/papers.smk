rule rank_models:
    input:
        results=lambda wildcards: scope(wildcards).sweeps(),
    output:
        optimizers=report(
            "results/{scope}tables/optimizers.csv",
            caption="../report/ranking.rst",
            category="Comparison",
        ),
        svm_kernels=report(
            "results/{scope}tables/svm_kernels.csv",
            caption="../report/ranking.rst",
            category="Comparison",
        ),
        cnn=report(
            "results/{scope}tables/cnn.csv", caption="../report/ranking.rst", category="Comparison"
        ),
        convergence=report(
            "results/{scope}tables/convergence.csv",
            caption="../report/convergence.rst",
            category="Comparison",
        ),
        models="results/{scope}tables/models.csv",
        sensitivity="results/{scope}tables/sensitivity.csv",
    log:
        "results/logs/rank_models/{scope}all.log",
    benchmark:
        "results/usage/rank_models/{scope}all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=300,
        runtime=5,
    params:
        code=code("rank_models", models=False),
    script:
        "../scripts/rank_models.py"


rule score_papers:
    input:
        headlines=lambda wildcards: PLAN.headlines(scope(wildcards).papers),
        controls=lambda wildcards: PLAN.controls(scope(wildcards).papers),
        readings=lambda wildcards: PLAN.readings(scope(wildcards).papers),
        sizes=lambda wildcards: PLAN.sizes(scope(wildcards).papers),
    output:
        claims=report(
            "results/{scope}tables/paper_vs_reproduced.csv",
            caption="../report/claims.rst",
            category="Comparison",
        ),
        controls="results/{scope}tables/controls.csv",
        readings=report(
            "results/{scope}tables/readings.csv",
            caption="../report/readings.rst",
            category="Comparison",
        ),
        sizes=report(
            "results/{scope}tables/hidden_units.csv",
            caption="../report/hidden_units.rst",
            category="Comparison",
        ),
    log:
        "results/logs/score_papers/{scope}all.log",
    benchmark:
        "results/usage/score_papers/{scope}all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=300,
        runtime=5,
    params:
        code=code("score_papers", models=False),
    script:
        "../scripts/score_papers.py"


rule study_section:
    input:
        table="results/features/{study}.parquet",
        results=lambda wildcards: PLAN.sweeps([wildcards.study]),
        controls=lambda wildcards: PLAN.controls([wildcards.study]),
        readings=lambda wildcards: PLAN.readings([wildcards.study]),
        sizes=lambda wildcards: PLAN.sizes([wildcards.study]),
        predictions=lambda wildcards: (
            [f"results/predictions/{wildcards.study}.parquet"]
            if PLAN.unlabelled(wildcards.study)
            else []
        ),
        batches=labelled_batches,
    output:
        section="results/sections/{study}.json",
        tables=directory("results/tables/{study}"),
        figures=report(
            directory("results/figures/{study}"),
            patterns=["{name}.svg"],
            caption="../report/study.rst",
            category="The {study} study",
        ),
    log:
        "results/logs/study_section/{study}.log",
    benchmark:
        "results/usage/study_section/{study}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards: 400 + len(PLAN.labelled(wildcards.study)),
        runtime=5,
    params:
        source=study_source,
        study_code=lambda wildcards: PLAN.code(wildcards.study, "*"),
        members=labelled_members,
        simulated=config["simulated"],
        code=code("study_section", models=False),
    script:
        "../scripts/study_section.py"
