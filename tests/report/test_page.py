"""The page of a small run with the user's own methods, in a browser."""

import json
import re
from contextlib import chdir
from pathlib import Path
from urllib.parse import unquote, urlparse

import pandas as pd
import pytest

from fetalbench.errors import InputError
from fetalbench.methods.added.files import function_methods
from fetalbench.runner import publish
from fetalbench.runner.jobs import test
from fetalbench.runner.jobs.plot import plot_study
from fetalbench.runner.jobs.rank import rank_methods
from fetalbench.runner.jobs.report import write_report
from fetalbench.runner.jobs.score import score_shard
from fetalbench.runner.plan import Plan
from fetalbench.runner.settings import load_settings
from fetalbench.support.home import METHODS

SMALL = """
studies: [fecg, leaderboard]
statistics: {bootstrap_samples: 100}
fecg: {grid: {depths: [7], adaptations: [li]}, synthetic: {records: 6, duration_s: 3}}
leaderboard: {datasets: [synthetic, stress], stress: {records: 1, duration_s: 4}}
"""
MINE = 'TASK = "fecg"\n\n\ndef denoise(x, fs, beats=None):\n    return 0 * x\n'
BROKEN = MINE.replace("return 0 * x", 'raise ValueError("<img src=x onerror=alert(1)>")')
BOARD = "section:has(#task-fecg)"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The denoisers of the ECG only, with all jobs in this process, which is much quicker."""
    folder = tmp_path_factory.mktemp("page")
    (folder / "config.yaml").write_text(SMALL)
    (methods := folder / "workflow/methods").mkdir(parents=True)
    (methods / "silence.py").write_text(MINE)
    (methods / "broken.py").write_text(BROKEN)
    with chdir(folder):
        plan = Plan(load_settings(folder), function_methods(METHODS))
        sections = {study: Path(f"results/work/{study}/section.json") for study in plan.studies}
        for study, section in sections.items():
            analysis, functions = f"results/work/{study}/analysis/0", plan.function_specs(study)
            files = []
            for dataset, methods, *part in plan.shards(study, "0"):
                files.append(f"results/work/{study}/{dataset}/{methods}/0.{part[1]}.csv.gz")
                family, _, method = methods.partition("/")
                score_shard(plan.score_spec(study, dataset, family, method), *part, files[-1])
            if study == "leaderboard":
                written = ("results/leaderboard/protocol.csv", "results/leaderboard/entries")
                rank_methods(plan.rank_spec(study), [], analysis, *written)
            else:
                test.test_block(plan.test_spec(study, "0"), files, analysis)
            plot_study(
                plan.plot_spec(study), [analysis], functions, Path("results", study), section
            )
        write_report(plan.report_spec(), list(sections.values()), Path("results"))
    return folder / "results"


def shown(page):
    rows = page.locator(f"{BOARD} tbody tr:visible th")
    return rows.evaluate_all("cells => cells.map(cell => cell.dataset.value)")


def broken_links(page):
    """Those to a file that is missing, or to a place that the page does not have."""
    links = page.evaluate("[...document.querySelectorAll('a, img')].map(e => e.href ?? e.src)")
    ids = set(page.evaluate("[...document.querySelectorAll('[id]')].map(e => e.id)"))
    assert len(links) > 5
    return [
        link.geturl()
        for link in map(urlparse, links)
        if not Path(unquote(link.path)).is_file() or (link.fragment and link.fragment not in ids)
    ]


def blind_ranking(results):
    table = pd.read_csv(results / "leaderboard/tables/leaderboard.csv")
    return table.query("dataset == 'synthetic' and track == 'blind' and method != 'clean'")


def ranks_and_advice_are_those_of_the_tables(results):
    """Only the set `curve` keeps its ranks, from the entries: the others' settings are changed."""
    section = json.loads((results / "work/leaderboard/section.json").read_text())
    [board] = [board for board in section["boards"] if board["task"] == "fecg"]
    ranks = [
        {r["method"]: r["cells"][n]["rank"] for r in board["together"]["rows"]} for n in (0, 2)
    ]
    table = pd.read_csv(results / "leaderboard/protocol.csv").dropna(subset="rank")
    assert set(table["dataset"]) == {"curve"} and not any(ranks[0].values())
    assert {m: rank for m, rank in ranks[1].items() if rank} == dict(
        table[["method", "rank"]].values
    )
    summary = (results / "summary.txt").read_text()
    assert f"To denoise a fetal ECG, use {table['method'].iloc[0]}." in summary
    assert "No rank on synthetic: its test record fetus01" in summary


def sorting_and_filtering_work_by_keyboard(page, results):
    everything = blind_ranking(results).sort_values("true_snr", ascending=False, kind="stable")
    assert {"silence", "broken"} < set(shown(page)) < set(everything["method"])
    assert page.locator(f"{BOARD} tr.yours .tag").all_inner_texts() == ["yours", "yours"]
    page.locator(BOARD).get_by_label("Show all").press("Space")
    heading = page.locator(f"{BOARD} thead th", has_text="synthetic")
    scores = everything.set_index("method")["true_snr"]
    for spec in ("descending", "ascending"):
        heading.locator("button").press("Enter")
        assert heading.get_attribute("aria-sort") == spec
        assert list(scores[shown(page)]) == sorted(scores, reverse=spec == "descending")
    search = page.locator(BOARD).get_by_label("Filter methods")
    search.press_sequentially("HAN packets")
    assert sorted(shown(page)) == sorted(m for m in scores.index if re.match("swpt.*han", m))
    search.fill("<nothing")
    assert page.locator(f"{BOARD} [role=status]").inner_text() == f"Showing 0 of {len(scores)}."
    search.fill("")


def any_two_outputs_lie_over_the_truth(page):
    page.locator("#record").select_option(index=1)
    page.get_by_label("First method").first.select_option("silence")
    page.locator("select#second").select_option("raw")
    assert page.locator("#first-label").inner_text() == "silence: True SNR (dB) = 0"
    silence, raw = (
        page.locator(f"#viewer path.{side}").evaluate("p => p.getBBox().height")
        for side in ("first", "second")
    )
    assert silence == 0 < raw
    assert "Not shown: broken." in page.locator("#viewer figcaption").inner_text()


def terms_and_links_lead_somewhere(page):
    page.locator(".gist .term", has_text="SNR").first.press("Enter")
    assert "signal-to-noise ratio" in page.locator(":popover-open").inner_text()
    page.keyboard.press("Escape")
    assert broken_links(page) == []
    page.get_by_role("link", name="among the figures and tables").click()
    page.locator("#leaderboard-details").wait_for(state="visible")


def test_the_page(browser, results, visit, monkeypatch):
    """One test, since each of pytest's workers would repeat the run."""
    ranks_and_advice_are_those_of_the_tables(results)
    page = visit(results / "index.html")
    findings = [" ".join(text.split()) for text in page.locator(".holds").all_text_contents()]
    summary = (results / "summary.txt").read_text()
    assert len(findings) == 7 and all(f"  {text}\n" in summary for text in findings)
    assert "<img src=x" in page.locator(".notice", has_text="broken failed").first.inner_text()
    sorting_and_filtering_work_by_keyboard(page, results)
    any_two_outputs_lie_over_the_truth(page)
    terms_and_links_lead_somewhere(page)

    count = len(blind_ranking(results))
    narrow = visit(results / "index.html", viewport={"width": 375, "height": 700})
    narrow.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert narrow.evaluate("document.documentElement.scrollWidth") == 375
    narrow.emulate_media(media="print")
    assert len(shown(narrow)) == count

    plain = visit(results / "index.html", java_script_enabled=False)
    assert plain.locator(f"{BOARD} tbody tr:visible").count() == count
    assert plain.locator("input:visible, select:visible").count() == 0
    assert plain.locator("#viewer path.first").get_attribute("d")

    run = {name: publish.studies()[name] for name in ("fecg", "leaderboard")}
    monkeypatch.setattr(publish, "studies", lambda: run)
    with pytest.raises(InputError, match="lacked data"):
        publish.publish(results)  # the findings on real data are not this run's
    monkeypatch.setattr(publish, "PUBLISHED_MARK", "no such mark")
    publish.publish(results)
    assert broken_links(visit(results / "published/index.html")) == []
    index = (results / "published/README.md").read_text()
    assert "## Which method to use" in index and all(text in index for text in findings)
    assert all(
        (results / "published" / name).is_file() for name in re.findall(r"\]\((\w.*?)\)", index)
    )
