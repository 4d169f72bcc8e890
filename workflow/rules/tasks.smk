from cardiobench.studies.columns import TRAIN
from cardiobench.studies.tasks import TASKS

WHOLE = config["whole_databases"]


def task_name(wildcards):
    return wildcards.get("task") or PLAN.task_of(wildcards.study)


def batches_of(name, its_set):
    task = TASKS[name]
    count = task.batches * (4 if WHOLE and task.database else 1)
    return range(count if its_set == TRAIN else max(1, count // 2))


def set_folders(name, its_set):
    task = TASKS[name]
    if task.database:
        return [task_folder(task.database)]
    return record_folders(COHORTS[task.sets[its_set]])


def share(wildcards):
    name, task = task_name(wildcards), TASKS[task_name(wildcards)]
    about = {"set": wildcards.set, "batch": int(wildcards.batch)}
    about |= {"whole": WHOLE} if task.database else {"names": COHORTS[task.sets[wildcards.set]]}
    return about | {"batches": len(batches_of(name, wildcards.set))}


def task_batches(wildcards):
    name = task_name(wildcards)
    return [
        f"results/work/tasks/{wildcards.study}/{its_set}.{batch}"
        for its_set in PLAN.sets_of(name)
        for batch in batches_of(name, its_set)
    ]


def entries(wildcards):
    """The task, study and model of each row that a study puts on the leaderboard."""
    studies = scope(wildcards).entrants
    return [(PLAN.task_of(s), s, model) for s in studies for model in PLAN.models(s)]


def analyser_entries(wildcards):
    """The task, test set and file of the analyser's answers. Its beat labels are scored already."""
    found = []
    for name in scope(wildcards).tasks:
        for its_set in PLAN.sets_of(name)[1:]:
            files = [f"results/work/beats/{TASKS[name].sets[its_set]}.1.parquet"]
            if TASKS[name].labels == "records":
                start = f"results/work/analyser/{name}/{its_set}"
                files = [f"{start}.{batch}.parquet" for batch in batches_of(name, its_set)]
            found += [(name, its_set, file) for file in files]
    return found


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
