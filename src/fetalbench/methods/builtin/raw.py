"""No processing: the row that every other method has to beat."""

from fetalbench.methods.method import Method
from fetalbench.methods.tasks import CANCEL, EXTRACT, FECG, FPCG, Task


def raw(task: Task) -> Method:
    return Method(
        "raw",
        task,
        "no processing",
        lambda seen: seen.x,
        colour="grey",
        listed=not task.takes_leads,
    )


METHODS = [raw(task) for task in (FECG, FPCG, CANCEL, EXTRACT)]
