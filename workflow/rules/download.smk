# What a download fetches is checked against its source's checksums, so our code does not count.
# They are local rules, as compute nodes often have no route to the internet.
rule download_record:
    input:
        planned(record_folder),
    output:
        folder=directory(record_folder("{name}")),
    log:
        "results/logs/download_record/{name}.log",
    benchmark:
        "results/usage/download_record/{name}.tsv"
    wildcard_constraints:
        name=r"[a-z][a-z0-9-]*(/[A-Za-z0-9_][A-Za-z0-9_.+-]*)+",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=150,
        runtime=20,
    params:
        minutes=lambda wildcards: config["leading_minutes"].get(wildcards.name.split("/")[0]),
        version=lambda wildcards: config["versions"].get(wildcards.name.split("/")[0]),
    script:
        "../scripts/download_record.py"


rule download_database:
    input:
        planned(database_folder),
    output:
        folder=directory(database_folder("{name}")),
    log:
        "results/logs/download_database/{name}.log",
    benchmark:
        "results/usage/download_database/{name}.tsv"
    wildcard_constraints:
        name=r"[a-z][a-z0-9-]*(\.whole)?",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=150,
        runtime=120,
    params:
        version=lambda wildcards: config["versions"].get(wildcards.name.removesuffix(".whole")),
    script:
        "../scripts/download_database.py"


rule download_annotations:
    output:
        file="resources/annotations/{name}",
    log:
        "results/logs/download_annotations/{name}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=150,
        runtime=20,
    params:
        version=lambda wildcards: config["versions"].get(wildcards.name.split("/")[0]),
    script:
        "../scripts/download_annotations.py"
