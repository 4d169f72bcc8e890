rule render_report:
    input:
        results=lambda wildcards: scope(wildcards).sweeps(),
        study_sections=reported_studies,
        saved=saved_models,
        chain_sections=lambda wildcards: scope(wildcards).sections(scope(wildcards).topics),
        figures=lambda wildcards: scope(wildcards).figures(),
        batches=shown_batches,
        tables=lambda wildcards: scope(wildcards).tables(),
        downloads=downloads_used,
        own_files=lambda wildcards: user_files(own_files(wildcards)),
    output:
        page="results/{scope}report.html",
        exports=directory("results/{scope}exports"),
    log:
        "results/logs/render_report/{scope}all.log",
    benchmark:
        "results/usage/render_report/{scope}all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=400,
        runtime=10,
    params:
        # A mirror's address can hold a password, and reports get passed around.
        config=lambda wildcards: {
            key: value
            for key, value in scope(wildcards).config.items()
            if key != "physionet_mirror"
        },
        members={s: [member.labels() for member in PLAN.labelled(s)] for s in PLAN.papers},
        notices=PLAN.notices(),
        about=shown,
        own_files=own_files,
        record_count=lambda wildcards: len({member.key for member in scope(wildcards).members}),
        results=lambda wildcards: REPORT.parent.as_posix(),
        code=code("render_report", models=False),
    script:
        "../scripts/render_report.py"
