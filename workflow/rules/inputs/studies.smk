from cardiobench.learning.names import ALGORITHMS


def study_source(wildcards):
    return PLAN.source(wildcards.study)


def study_files(wildcards):
    return PLAN.code(wildcards.study)


def labelled_batches(wildcards):
    return PLAN.batches(wildcards.study, PLAN.labelled(wildcards.study))


def labelled_members(wildcards):
    return [member.labels() for member in PLAN.labelled(wildcards.study)]


def headline_model(wildcards):
    return f"results/trained/{wildcards.study}/{PLAN.catalogue[wildcards.study].headline}"


def saved_models(wildcards):
    studies = scope(wildcards).studies
    return [f"results/trained/{s}/{model}" for s in studies for model in PLAN.catalogue[s].saved]


def checked_model_code(wildcards):
    with plain_errors():
        PLAN.check_model(wildcards.study, wildcards.model)
    return model_code(wildcards)


def batch_of(wildcards):
    return PLAN.batch(wildcards.study, wildcards.batch)


def own_files_of(members):
    return sorted({file for member in members if member.local for file in member.local_files()})


def download_of(member):
    """A database of labelled strips comes in one job, and any other record in its own."""
    return task_folder(member.database) if member.location.entry else record_folder(member.record)


def annotations_of(member):
    if member.local or not member.annotations:
        return []
    return [f"resources/annotations/{member.record}.{member.annotations}"]


def batch_files(wildcards):
    members = batch_of(wildcards)
    PREFLIGHT.members += members
    downloads = {download_of(member) for member in members if not member.local}
    downloads |= {file for member in members for file in annotations_of(member)}
    return sorted(downloads) + user_files(own_files_of(members))


def batch_records(wildcards):
    def path_of(member):
        inside = Path(member.record).relative_to(member.database) if member.location.entry else ""
        return member.local or (PREFIX / download_of(member) / inside).as_posix()

    return [
        {
            "key": member.key,
            "record": member.record,
            "path": path_of(member),
            "is_wfdb": member.location.is_wfdb,
            "annotations": "".join((PREFIX / f).as_posix() for f in annotations_of(member))
            or member.annotations,
            "lead": member.lead.upper(),
            "mains_hz": mains_of(member.database),
        }
        for member in batch_of(wildcards)
    ]


def own_table_file(wildcards):
    PREFLIGHT.tables[wildcards.study] = study_source(wildcards)
    return user_files([study_source(wildcards)["file"]])


def windows_for(wildcards):
    """The file of raw signal, for the CNN and for a user's models that have `windows`."""
    experiment = PLAN.catalogue[wildcards.study]
    is_own = wildcards.model in experiment.models
    wanted = getattr(experiment.study, "windows", ()) if is_own else wildcards.model == "cnn"
    return [f"results/features/{wildcards.study}.npy"] if wanted else []


def model_code(wildcards):
    return PLAN.code(wildcards.study, wildcards.model)


def is_saved_by_train(wildcards):
    """A task's split is fixed, so the model that was scored is the one to keep."""
    experiment = PLAN.catalogue[wildcards.study]
    return bool(experiment.is_own and experiment.task and wildcards.model in experiment.saved)


def training_memory(wildcards):
    base = 900 if PLAN.is_keras(wildcards.study, wildcards.model) else 500
    return base + (
        1000 if PLAN.task_of(wildcards.study) else 3 * len(PLAN.labelled(wildcards.study))
    )
