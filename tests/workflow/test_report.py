import json

import pandas as pd
import pytest


@pytest.fixture
def page(finished, open_report):
    return open_report(finished.path / "results/report.html")


def models(page):
    return page.eval_on_selector_all("[data-model]", "rows => rows.map(row => row.dataset.model)")


def test_the_first_screen_sets_each_claim_beside_unseen_patients(page):
    cards = page.locator(".claim").all_inner_texts()
    assert [card.split()[0] for card in cards] == ["kapen", "rai", "rawther"]
    assert "92.9" in cards[0] and "Unseen patients" in cards[0]
    assert "no longer the paper's" in cards[0]
    assert "No claim" in cards[2] and all("on unseen patients" in card for card in cards)
    assert "Best by macro F1" in page.inner_text("#answer")
    assert page.inner_text("main").count("not a medical device") == 1
    page.locator("#run").scroll_into_view_if_needed()
    assert page.locator(".simulated").bounding_box()["y"] == 0


def test_a_row_shows_its_scores_and_why_it_stopped(page, finished):
    page.select_option("#protocol", "beats")
    table = pd.read_csv(finished.path / "results/tables/optimizers.csv")
    row = table.query("protocol == 'beats' and algorithm == 'traingd'").iloc[0]
    shown = page.text_content("[data-model=traingd]")
    assert f"{row['accuracy']:.1f} ± {row['accuracy_sd']:.1f}" in shown
    assert ("worse" if row["worse_than_best_macro_f1"] else "not significant") in shown
    assert page.locator("[data-model=traingd] circle").count() == 2
    page.click("#open-traingd")
    assert "epoch limit: 2 of 2 fits" in page.inner_text(".detail")
    assert page.locator(".confusion .right").count() == 5
    page.select_option("#part", "validation_loss")
    assert page.locator("#chart polyline").count() == 2
    assert "No curve for trainbr" in page.inner_text("#curve-note")

    page.select_option("#study", "rawther")
    assert sorted(models(page)) == ["linear", "rbf"]
    page.click("#open-rbf")
    assert "gamma" in page.inner_text(".detail")


def test_the_models_rank_by_macro_f1_until_another_measure_is_chosen(page, finished):
    scores, goals = (
        pd.read_csv(finished.path / f"results/tables/{name}.csv").query("study == 'kapen'")
        for name in ("optimizers", "convergence")
    )
    unseen = scores.query("protocol == 'tuned'")
    assert models(page) == unseen.sort_values("rank_macro_f1")["algorithm"].tolist()
    page.select_option("#measure", "accuracy")
    assert models(page) == unseen["algorithm"].tolist()
    page.select_option("#measure", "time")
    assert models(page) == goals["algorithm"].tolist()
    page.select_option("#across-measure", "time")
    assert page.inner_text("#mean-ranks tbody th >> nth=-1") == "traingd"


def test_users_text_stays_text_on_the_record_pages(page, finished):
    page.select_option("#record", label=finished.hostile_name)
    assert "Patient </script><img src=x>" in page.inner_text("#record-facts")
    assert page.locator("#strip circle").count() > 200
    assert page.locator("td", has_text=finished.hostile_name).count() == 3
    page.click("#next-record")
    assert "Annotated" in page.inner_text("#record-facts")


def test_every_section_opens_and_fits_a_phone(page):
    page.eval_on_selector_all("details", "all => all.forEach(details => details.open = true)")
    assert page.frame_locator("iframe").first.locator("body").inner_text()
    assert page.eval_on_selector_all(
        "img", "all => all.length > 15 && all.every(i => i.naturalWidth)"
    )
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert "simulated/1.0.0/n1.dat" in page.inner_text("#run")
    assert "record_features" in page.inner_text("#run")
    with page.expect_download() as download:
        page.click("[data-figure=kapen_strips] [data-suffix=svg]")
    assert "Simulated data" in download.value.path().read_text()


def test_every_table_of_a_run_fits_a_page(page, typeset):
    tables = json.loads(page.text_content("#data"))["tables"]
    assert {"optimizers", "kapen_ranking"} <= tables.keys()
    assert typeset([texts["tex"] for texts in tables.values() if "tex" in texts], sizes=[12]) == []
