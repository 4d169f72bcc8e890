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
