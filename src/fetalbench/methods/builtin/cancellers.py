"""The removal of the mother's ECG: by the QRD-RLS of Sulas 2020, or by her average beat."""

from functools import partial
from typing import Any

from fetalbench.errors import warn
from fetalbench.methods.method import Colour, Method, Observation
from fetalbench.methods.tasks import CANCEL


def _adaptive(references: int | None, taps: int, forgetting: float, seen: Observation) -> Any:
    from fetalbench.abdominal.steps import Leads, after_qrd_rls

    thoracic = None if seen.thoracic is None else seen.thoracic[:, :references]
    return after_qrd_rls(Leads.of(seen.x, seen.fs, thoracic), taps, forgetting).abdominal


def _template(seen: Observation) -> Any:
    """What a user with no thoracic lead gets, so it looks at none."""
    from fetalbench.abdominal.steps import Leads, after_template
    from fetalbench.cancel.template import FEWEST_BEATS

    leads = after_template(Leads.of(seen.x, seen.fs))
    if leads.maternal_beats is None or len(leads.maternal_beats) < FEWEST_BEATS:
        warn("Too few maternal beats were found for a template, so nothing was subtracted.")
    return leads.abdominal


def cancellers(taps: int = 20, forgetting: float = 0.999) -> list[Method]:
    def adaptive(name: str, about: str, references: int | None, colour: Colour) -> Method:
        run = partial(_adaptive, references, taps, forgetting)
        return Method(name, CANCEL, about, run, "Sulas 2020", colour=colour, needs_thoracic=True)

    return [
        adaptive("sr", "QRD-RLS with one thoracic reference", 1, "orange"),
        adaptive("mr", "QRD-RLS with all thoracic references", None, "blue"),
        Method(
            "template",
            CANCEL,
            "subtraction of the maternal beat; needs no thoracic lead",
            _template,
            colour="green",
            shortest_s=3.0,  # a template needs several beats
        ),
    ]


METHODS = cancellers()
