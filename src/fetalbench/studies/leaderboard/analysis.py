"""Each method against the leader, and each added method against all others."""

from fetalbench.evaluate.claims import Analysis
from fetalbench.evaluate.comparisons import SIGNED_RANK, Comparison, Comparisons, correct
from fetalbench.studies.leaderboard import standings
from fetalbench.studies.leaderboard.standings import papers_best, ranked, tracks


def analyse(tests: Comparisons) -> None:
    """On the held-out subjects."""
    scores = tests.scores
    metric, order = standings.headline(scores), list(standings.ranks(scores))

    def compare(analysis: str, *pair: str) -> Comparison | None:
        a, b = ((method, standings.by_subject(scores, metric, method)) for method in pair)
        return tests.compare_samples(analysis, metric, a, b, test=SIGNED_RANK, track="blind")

    if standings.is_denoising(scores):
        _denoisers(tests)
    else:
        correct(compare("ranking", method, order[0]) for method in order[1:])
        tests.compare("rate", "fhr_abs_error", "auto", "F1")
    for method in (method for method in scores.added if method in order):
        correct(compare("yours", method, other) for other in order if other not in scores.added)


def _denoisers(tests: Comparisons) -> None:
    scores = tests.scores
    for track in tracks(scores):
        leader, *others = ranked(scores, track)
        correct(
            tests.compare("ranking", "true_snr", method, leader, track=track)
            for method in (*others, *scores.controls)
        )
    best, best_track = papers_best(scores)
    for method in (m for m in ("auto", *scores.added) if m in ranked(scores, "blind")):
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


ANALYSIS = Analysis(analyse, select=lambda scores, _: standings.held_out(scores))
