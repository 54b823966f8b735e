"""Each method against the leader, and the blind newcomers against the papers' best."""

from fetalbench.evaluate.claims import Analysis
from fetalbench.evaluate.comparisons import Comparisons, correct
from fetalbench.studies.leaderboard.design import papers_best, ranked, tracks


def analyse(tests: Comparisons) -> None:
    scores = tests.scores
    if "true_snr" not in scores.metrics():
        tests.compare("rate", "fhr_abs_error", "auto", "F1")
        return
    for track in tracks(scores):
        leader, *others = ranked(scores, track)
        correct(
            tests.compare("ranking", "true_snr", method, leader, track=track)
            for method in (*others, *scores.controls)
        )
    best, best_track = papers_best(scores)
    for method in ("auto", *tests.added):
        correct(
            tests.compare_samples(
                "papers_best",
                "true_snr",
                (method, scores.values("true_snr", method, "blind", group)),
                (f"{best} ({best_track})", scores.values("true_snr", best, best_track, group)),
                track="blind",
                group=group,
            )
            for group in ("", *scores.groups())
        )


ANALYSIS = Analysis(analyse)
