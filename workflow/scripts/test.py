import gc
import sys

gc.set_threshold(200_000)  # imports make many objects that last

from fetalbench.runner.jobs.test import test_block  # noqa: E402
from fetalbench.runner.process import job  # noqa: E402

order, output, *scores = sys.argv[1:]
with job():
    test_block(order, output, scores)
gc.freeze()  # so that Python ends without a last search through them
