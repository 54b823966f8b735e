"""Each standard wavelet against the ECG-shaped one, and what decoding does to detection."""

from itertools import product

from fetalbench.codec.transform import LEVELS
from fetalbench.evaluate.claims import Analysis
from fetalbench.evaluate.comparisons import Comparisons
from fetalbench.studies.compression import names
from fetalbench.studies.compression.claims import CLAIMS
from fetalbench.studies.compression.names import CODEC, LEAD, PAPER, RAW, ecg, standard

OPPONENTS = {names.COUNT: ecg(PAPER), names.BYTES: ecg(CODEC)}


def analyse(tests: Comparisons) -> None:
    for (budget, ours), wavelet in product(OPPONENTS.items(), names.STANDARD):
        for metric in ("mse_percent", *names.PEAK_SCORES):
            tests.compare(budget, metric, standard(wavelet, budget), ours, group=LEAD)
    for wavelet in names.STANDARD:
        tests.compare(names.BYTES, "f1", standard(wavelet, names.BYTES), ecg(CODEC), group=LEAD)
    for level in LEVELS:
        tests.compare("detection", "f1", ecg(CODEC, level), RAW, group=LEAD)
    tests.compare("line", "mse_percent", ecg(names.LINE), ecg(PAPER), group=LEAD)
    tests.compare("lossless", "bits_per_sample", ecg(CODEC), names.LOSSLESS, group=LEAD)
    tests.compare("noise", "true_snr", ecg(PAPER), RAW, group=LEAD)


ANALYSIS = Analysis(analyse, CLAIMS)
