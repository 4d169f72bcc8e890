def shown(wildcards):
    return shown_records(scope(wildcards).members, PLAN.published)


def shown_batches(wildcards):
    keys, members = {record["key"] for record in shown(wildcards)}, scope(wildcards).members
    return [
        batch
        for study in scope(wildcards).studies
        for batch in PLAN.batches(study, [m for m in members if m.study == study and m.key in keys])
    ]


def own_files(wildcards):
    studies = (PLAN.source(study) for study in scope(wildcards).studies)
    return own_files_of(scope(wildcards).members) + [s["file"] for s in studies if "file" in s]


def downloads_used(wildcards):
    names = {*if_full(wildcards, MAIN_RECORDS + COHORTS["external"] + COHORTS["normal"])}
    names |= {*MAIN_RECORDS} if "beats" in scope(wildcards).topics else set()
    databases = ["qtdb", *ARREST_DATABASES, "nstdb", "challenge-2016"]
    databases += ["challenge-2015", "challenge-2017", "ecg-arrhythmia", "ludb"]
    folders = [*record_folders(sorted(names)), *map(database_folder, if_full(wildcards, databases))]
    folders += [download_of(member) for member in scope(wildcards).members if not member.local]
    sets = [(task, its_set) for task in scope(wildcards).tasks for its_set in PLAN.sets_of(task)]
    return sorted({*folders, *(folder for pair in sets for folder in set_folders(*pair))})


def reported_studies(wildcards):
    with plain_errors():
        if scope(wildcards).config["parts"] == ["studies"] and not PLAN.own:
            raise InputError(
                "The target `studies` runs your own studies, and config/config.yaml lists none. "
                "Add a Python file or a table of features under its key `studies`."
            )
    return scope(wildcards).sections(scope(wildcards).studies)
