"""The report, driven in Chromium, from made-up scores. tests/workflow drives that of a real run."""

import base64
import io
import json
import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from cardiobench.core.files import write_csv
from cardiobench.learning.names import ALGORITHMS
from cardiobench.report.confusion import confusion_figure
from cardiobench.report.page import Report
from cardiobench.report.section import Section
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.outcome import Outcome
from cardiobench.studies.ranking import ranking_table

OWN = "=my <b>forest</b> & 50% of_a_name_that_is_much_too_long_for_a_phone"
PEOPLE, ROWS = 8, 50


def outcome(study, protocol, model, right):
    """Each person has about `right` of ROWS right in each of two classes. All curves coincide."""
    rights = right + np.random.default_rng(right).integers(-3, 4, (2, PEOPLE))
    rights[:, 0] += right * PEOPLE - rights.sum(axis=1)
    # 28 right gives 56.25 %, on which the usual ways to round differ.
    rights[:, 0] += right == 28
    fits = [
        {"seed": seed, "rows": 9 * PEOPLE * ROWS, "seconds": 0.1, "state": {"criterion": "gini"}}
        | {"test": [[n, PEOPLE * ROWS - n, 0], [PEOPLE * ROWS - n, n, 0], [0, 0, 0]]}
        for seed, n in enumerate(rights.sum(axis=1).tolist())
    ]
    extra = {}
    if protocol == "tuned":
        extra["by_person"] = [[[[n, n], [ROWS] * 2, [ROWS] * 2] for n in row] for row in rights]
    if model in ALGORITHMS and protocol == "tuned":
        extra["cost_curve"] = {"epochs": [1, 9], "seconds": [0.01, 0.1], "macro_f1": [9, 2 * right]}
    elif model in ALGORITHMS:
        validation = [None, None] if model == "trainbr" else [0.4, 0.2]
        extra["curve"] = {"epoch": [1, 9], "seconds": [0.01, 0.1], "loss": [0.3, 0.1]}
        extra["curve"]["validation_loss"] = validation
    title = {"tuned": "On equal terms", "beats": "Single beats"}[protocol]
    return Outcome(study, protocol, model, ("N", "PVC"), fits, title=title, note="A note.", **extra)


def write_leaderboard(folder):
    scores = {("mine", OWN): 70, ("mine", "NA"): 66, ("kapen", "NA"): 40}
    rows = [
        (
            "aami",
            test_set,
            *entry,
            metric,
            score - drop,
            score - drop - 5,
            score - drop + 5,
            22,
            "run",
        )
        for test_set, drop in (("DS2", 0), ("svdb", 10))
        for entry, score in scores.items()
        for metric in ("macro_f1", "f1_V", "se_V", "ppv_V")
    ]
    rows.append(("aami", "DS2", "Doe 2020", "SVM", "f1_V", 91, None, None, None, "published"))
    gaps = [
        (
            "aami",
            "DS2",
            "macro_f1",
            *one,
            *other,
            gap := scores[one] - scores[other],
            gap - 6,
            gap + 7,
        )
        for one, other in combinations(scores, 2)
    ]
    tables = {
        "leaderboard": (rows, "task test_set study model metric score low high people source"),
        "leaderboard_gaps": (
            gaps,
            "task test_set metric study model other_study other_model gap low high",
        ),
    }
    for name, (cells, columns) in tables.items():
        table = pd.DataFrame(cells, columns=columns.split())
        table["note"] = np.where(table["model"] == "SVM", "A caveat.", "")
        write_csv(folder / f"{name}.csv", table)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    rights = dict.fromkeys(ALGORITHMS, 39) | {"trainlm": 40, "traingd": 28, "rbf": 38}
    outcomes = [
        outcome(study, protocol, model, right)
        for study in ("kapen", "relative")
        for protocol in ("beats", "tuned")
        for model, right in rights.items()
    ]
    outcomes.append(outcome("relative", "tuned", OWN, 45))
    outcomes.append(replace(outcome("rai", "tuned", "logistic", 45), multi_label=True))
    write_leaderboard(folder)
    write_csv(
        folder / "optimizers.csv", ranking_table(o for o in outcomes if o.model in ALGORITHMS)
    )
    section = Section("kapen: A paper", folder / "kapen")
    section.heading("The paper's protocol")
    section.table(pd.DataFrame({"Class": ["N"], "Se (%)": [56.25]}), "Scores by class: means.")
    matrix = confusion_figure(np.eye(7, dtype=int), "abcdefg", "A matrix")
    section.figure(matrix, "confusion_paper", "A matrix.")
    strip = base64.b64encode((100 * np.sin(np.arange(3000) / 9)).astype(np.int8)).decode()
    record = {"patient": "1", "lead": "II", "duration_s": 60, "simulated": True, "fs": 50}
    record |= {"strip": strip, "labels": [], "classes": {}, "counts": {}, "roles": ["kapen"]}
    Report(
        catalogue=load_catalogue(),
        outcomes=outcomes,
        readings=None,
        notices=[],
        members={},
        study_sections=[section.content()],
        chain_sections=[Section("Beats").content()],
        closing_sections=[],
        records=[record | {"name": f"db/{n}", "waves": {"kapen": {"r": [900]}}} for n in (1, 2)],
        record_count=2,
        tables={path.stem: path for path in folder.glob("*.csv")},
        simulated=True,
    ).save(folder / "report.html", folder / "exports")
    return folder


@pytest.fixture
def page(results, open_report):
    return open_report(results / "report.html")


def models(page):
    return page.eval_on_selector_all("[data-model]", "rows => rows.map(row => row.dataset.model)")


def cells(page, row):
    texts = page.locator(f"{row} > *").all_text_contents()
    return [" ".join(text.split()) for text in texts]


def saved(page, holder, suffix):
    with page.expect_download() as download:
        page.click(f"{holder} [data-suffix={suffix}]")
    return download.value.suggested_filename, download.value.path().read_bytes()


def greys(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("L"))


def test_the_ranking_opens_on_equal_terms_with_the_figures_of_the_tables(page, results):
    assert page.input_value("#protocol") == "tuned"
    assert (models(page)[0], models(page)[-1]) == ("trainlm", "traingd")
    table = pd.read_csv(results / "optimizers.csv").set_index(["study", "protocol", "algorithm"])
    row = table.loc["kapen", "tuned", "traingd"]
    score = f"56.2 [{row.macro_f1_low:.1f}, {row.macro_f1_high:.1f}]"
    gap = f"{row.gap:.1f} [{row.gap_low:.1f}, {row.gap_high:.1f}]"
    assert cells(page, "[data-model=traingd]")[2:4] == [score, f"{gap} worse"]
    thesis = (results / "exports/kapen_ranking.tex").read_text()
    assert f"traingd & {score} & {gap} & 56.2 & 0.10".replace(" [", " & [") in thesis
    assert "(simulated data)" in thesis and "on 8 people" in thesis and "rbf &" in thesis

    page.select_option("#protocol", "beats")
    assert cells(page, "[data-model=traingd]")[2] == "56.2 ± 0.0"
    page.click("#sort-model")
    assert models(page) == sorted(ALGORITHMS)
    page.click("#sort-model")
    assert models(page) == sorted(ALGORITHMS, reverse=True)


def test_the_page_rounds_as_python_does(page):
    values = [*(np.arange(-40, 2000) / 80).tolist(), 66.35, 0.15, 7.29e-15]
    rule = re.search(r"function numberText.*?\nconst fixed.*?\n", page.content(), re.S)[0]
    shown = page.evaluate(f"values => {{ {rule} return values.map(v => fixed(v)) }}", values)
    assert shown == [f"{value:z.1f}".replace("-", "−") for value in values]


def test_every_table_that_can_be_saved_fits_a_page(results, typeset):
    data = re.search(r'<script id="data".*?>(.*?)</script>', (results / "report.html").read_text())
    tables = json.loads(data[1])["tables"]
    for path in (results / "exports").iterdir():
        assert path.read_text() == tables[path.stem][path.suffix[1:]]
    assert tables["optimizers"]["tex"].count(r"\caption[") == 4
    assert tables["relative_ranking"]["tex"].count(r"\begin{tabular}") == 1
    assert typeset([texts["tex"] for texts in tables.values() if "tex" in texts]) == []


def test_each_view_is_saved_under_a_name_that_says_what_it_is(page):
    page.emulate_media(color_scheme="dark")
    page.click("#open-traingd")
    page.click("#section-kapen summary")
    page.eval_on_selector("#strip", "strip => strip.scrollLeft = 1700")
    ranking = "kapen_ranking_tuned_training_algorithms_by_macro_f1"
    for holder, name, content in [
        ("#save-ranking", f"{ranking}.tex", "traingd & 56.2"),
        ("#save-ranking", f"{ranking}.svg", "confidence interval (simulated data)"),
        (".confusion", "kapen_confusion_tuned_traingd.svg", ">450<"),
        ("#save-tradeoff", "kapen_macro_f1_against_time_tuned.svg", ">rbf<"),
        ("#save-curves", "kapen_macro_F1_on_unseen_people_against_time_tuned.svg", "<polyline"),
        ("#save-mean-ranks", "mean_ranks_training_algorithms_by_macro_f1.csv", "traingd,13.0"),
        ("#save-strip", "strip_db_1_kapen_waves_10-16s.svg", ">15 s<"),
        ("#section-kapen", "kapen_papers_protocol_scores_by_class.md", "56.2"),
        ("#section-kapen", "kapen_confusion_paper.svg", "A matrix"),
        ("#save-board", "leaderboard_aami_DS2_macro_f1.tex", "40.0 & [35.0, 45.0] & 30.0 & [24.0"),
    ]:
        found, text = saved(page, holder, name.rpartition(".")[2])
        assert found == name and content in text.decode() and b"var(" not in text
    for holder in (".confusion", "#section-kapen"):
        picture = greys(saved(page, holder, "png")[1])
        assert picture[0, 0] == 255 and picture.min() < 60 and picture.shape[1] > 500


def test_the_address_keeps_every_choice(page):
    page.select_option("#curves [name=study]", "relative")
    page.select_option("#measure", "accuracy")
    page.click("#sort-model")
    page.locator("[data-model] button", has_text=OWN).click()
    page.select_option("#test-set", "svdb")
    page.click("#next-record")
    page.click("#section-kapen summary")
    page.wait_for_url("**section=section-kapen*")
    page.uncheck("#curve-adam")
    address, text = page.url, page.inner_text("main")
    assert page.input_value("#study") == "relative" and "criterion: gini" in text
    page.goto("about:blank")
    page.goto(address)
    assert page.inner_text("main") == text and page.input_value("#record") == "db/2"
    assert 0 < page.locator("#curves").bounding_box()["y"] < 200
    page.goto(address.partition("?")[0] + "?study=gone&sort=constructor&part=x&metric=x#nowhere")
    assert models(page)[0] == "trainlm"


def test_a_model_with_no_curve_is_named(page):
    page.select_option("#protocol", "beats")
    lines = page.locator("#chart polyline")
    assert lines.count() == 13
    page.select_option("#part", "validation_loss")
    assert lines.count() == 12 and page.is_disabled("#curve-trainbr")
    assert "No curve for trainbr: trained without a validation set" in page.inner_text("#curves")
    page.click("#no-curves")
    assert lines.count() == 0
    page.click("#all-curves")
    assert lines.count() == 12


def test_a_study_with_several_labels_to_a_row_shows_no_accuracy_or_matrix(page, results):
    page.select_option("#measure", "accuracy")
    page.select_option("#study", "rai")
    page.click("#open-logistic")
    assert page.input_value("#measure") == "macro_f1" and not page.locator(".confusion").count()
    shown = page.inner_text("#ranking") + (results / "exports/rai_ranking.md").read_text()
    assert shown.count("90.0") == 2 and "accuracy" not in shown.lower()


def test_no_label_of_a_chart_covers_another_even_where_all_curves_end_together(page):
    page.select_option("#protocol", "beats")
    for chart, count in (("#chart", 13), ("#tradeoff", 14)):
        boxes = page.eval_on_selector_all(
            f"{chart} .name", "all => all.map(t => t.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) == count
        for a, b in combinations(boxes, 2):
            sides = (("right", "left"), ("bottom", "top"))
            assert any(a[far] <= b[near] or b[far] <= a[near] for far, near in sides)


def test_any_row_of_the_leaderboard_can_be_compared_with_any_other(page):
    first, last = "#board tbody tr:first-child", "#board tbody tr:last-child"
    assert cells(page, first)[:4] == ["1", f"{OWN} mine", "70.0 [65.0, 75.0]", "chosen"]
    assert cells(page, last)[1:4] == ["NA kapen", "40.0 [35.0, 45.0]", "−30.0 [−37.0, −24.0] worse"]
    assert "Of the 2 compared with it, 1 is significantly worse." in page.inner_text(
        "#board-verdict"
    )
    assert "SVM (Doe 2020, published)" in page.inner_text("#by-class")
    page.click(f"{last} button")
    assert cells(page, first)[3] == "+30.0 [24.0, 37.0] better"
    page.select_option("#metric", "f1_V")
    assert cells(page, first)[:4] == ["–", "SVM † Doe 2020 published", "91.0", "+51.0"]
    assert page.inner_text("#board-notes") == "† SVM (Doe 2020, published): A caveat."
    thesis = saved(page, "#save-board", "tex")[1].decode()
    assert "SVM (Doe 2020, published) & 91.0 & --" in thesis and "A caveat." in thesis
    page.select_option("#test-set", "svdb")
    assert cells(page, first)[2] == "60.0 [55.0, 65.0]"


def test_a_phone_shows_the_menu_and_each_name_beside_its_score(page):
    def edges(selector):
        box = page.locator(selector).first.bounding_box()
        return box["x"], box["x"] + box["width"]

    page.set_viewport_size({"width": 340, "height": 700})
    for link in page.locator("nav a:not(.home)").all():
        assert link.bounding_box()["x"] + link.bounding_box()["width"] <= 340
        link.click()
        heading = page.locator(f"{link.get_attribute('href')} > h2")
        assert page.locator("header").bounding_box()["height"] < heading.bounding_box()["y"] < 700
    page.click("nav >> text=Compare")
    assert page.locator("#study").bounding_box()["y"] < 250
    page.select_option("#study", "relative")
    for measure, heading in (("accuracy", "Accuracy"), ("time", "CPU time"), ("macro_f1", "Macro")):
        page.select_option("#measure", measure)
        assert page.inner_text("#ranking th >> nth=2").startswith(heading)
        assert edges("[data-model] > :nth-child(3)")[1] <= 340
    page.eval_on_selector("#ranking", "table => table.parentElement.scrollLeft = 999")
    assert 0 <= edges("[data-model] th")[0] < 20
    page.click("#section-kapen summary")
    drawn_width = page.eval_on_selector("figure img", "image => image.naturalWidth")
    assert page.locator("figure img").bounding_box()["width"] > 0.8 * drawn_width > 340
    assert page.evaluate("document.documentElement.scrollWidth") == 340


@pytest.mark.parametrize("is_forced", [False, True])
def test_each_kind_of_drawing_is_light_on_dark_in_the_dark_theme(page, is_forced):
    if is_forced:
        chrome = page.context.new_cdp_session(page)
        chrome.send("Emulation.setAutoDarkModeOverride", {"enabled": True})
        page.reload()
    else:
        page.emulate_media(color_scheme="dark")
    page.click("#section-kapen summary")
    page.add_style_tag(content="header { position: static }")
    for drawing in ("#strip", "#chart", "#section-kapen .scroll:has(img)"):
        picture = greys(page.locator(drawing).screenshot())
        assert np.median(picture) < 50 and np.mean(picture > 150) > 0.003
