rule reference:
    input:
        tables=SCOPES["targets/full/"].tables(),
        figures="results/figures/kapen",
    output:
        folder=directory("results/reference"),
    log:
        "results/logs/reference/all.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=200,
        runtime=2,
    params:
        code=code("reference", models=False),
    script:
        "../scripts/reference.py"


# It has a scope of its own, so that it can run beside a shorthand.
rule check_reference:
    input:
        tables=SCOPES["targets/all/"].tables(),
    log:
        "results/logs/check_reference/all.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=200,
        runtime=2,
    params:
        # As an input it would be rebuilt from this very run, and the check could never fail.
        reference=lambda wildcards: str(project_root() / "results/reference/headlines.csv"),
        is_full=config["full"],
        code=code("check_reference", models=False),
    script:
        "../scripts/check_reference.py"
