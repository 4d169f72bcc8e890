"""What makes a study's scores mean less than they seem to."""

from collections.abc import Iterator

from cardiobench.report.papers.run import StudyRun
from cardiobench.report.papers.verdict import listed
from cardiobench.studies.fitting import ONE_CLASS
from cardiobench.studies.intervals import MIN_PEOPLE


def cautions(run: StudyRun) -> Iterator[str]:
    table, outcome = run.features, run.blindest[0]
    if table["patient"].eq("").all():
        yield (
            "The table names no people. If any person has several rows, these scores overstate "
            "what to expect on new people: set `person` in config."
        )
        return
    if "anonymous" in table:
        yield (
            f"The sheet names no person for {table['record'][table['anonymous']].nunique()} "
            "records, so each counts as a person of its own. If anyone has several, these scores "
            "overstate what to expect on new people: fill in the column `patient`."
        )
    people = {} if outcome.multi_label else table.groupby("label")["patient"].nunique()
    if lone := [name for name in outcome.classes if people.get(name) == 1]:
        yield (
            f"Only one person has {listed(lone, 'or')}. No model can both learn such a class and "
            "be tested on it, so it lowers the macro F1 of all. Add records of other people."
        )
    if ONE_CLASS in dict(outcome.stop_reasons()):
        yield "A training set held only one class, so that fold's scores say nothing of a model."
    if (outcome.pooled().support > 0).sum() < 2:
        yield "The test set holds only one class, so its scores say nothing of a model."
    if outcome.by_person and len(outcome.by_person[0]) < MIN_PEOPLE:
        yield f"Fewer than {MIN_PEOPLE} people are scored, which is too few for an interval."
