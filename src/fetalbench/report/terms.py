"""The terms that the page explains where they stand."""

import re
from typing import NamedTuple

from markupsafe import Markup, escape


class Term(NamedTuple):
    name: str
    pattern: str  # how it stands in a text; of two that start at one place, the first counts
    meaning: str

    @property
    def id(self) -> str:
        return "term-" + re.sub(r"\W+", "-", self.name.lower()).strip("-")


# fmt: off
TERMS = [
    Term("True SNR", r"[Tt]rue[ _](?:SNR|snr)",
         "The power of the clean signal over the power of the error, in decibels. Higher is "
         "better, and an output of silence scores 0. It needs a known clean signal."),
    Term("SNR", r"SNRs?",
         "The signal-to-noise ratio, in decibels. The papers estimate it from the output alone, "
         "as the height of the beats over the rest. Erasing all between the beats also raises it."),
    Term("SIR", r"SIR",
         "The signal-to-interference ratio: the size of the fetal beats over that of the mother's, "
         "in decibels. Higher is better."),
    Term("dB", r"dB", "Decibels, a scale for ratios. Each 10 dB is ten times the power."),
    Term("F1", r"F1",
         "As a score of detection, it runs from 0 to 1, and is 1 if every beat is found and none "
         "is false. As a method, F1 is the first of the 18 filters for heart sounds, F1 to F18, "
         "that Tomassini 2019 compares."),
    Term("Acc", r"Acc",
         "Detection accuracy: the beats found, over those found, missed and false together."),
    Term("TPR", r"TPR|true detections",
         "The true positive rate: the share of the true beats that a detector finds."),
    Term("ECG", r"ECG",
         "The electrocardiogram, the heart's electrical signal. On the mother's abdomen, hers is "
         "much larger than that of the fetus."),
    Term("Lead", r"(?:chest|thoracic|abdominal|raw|bipolar|unipolar) leads?|[Tt]hree references",
         "One channel of ECG. A bipolar lead is measured between two nearby electrodes, and a "
         "unipolar one against a common electrode. A chest (thoracic) lead holds almost only the "
         "mother's ECG, and so serves as a reference for removing it."),
    Term("QRS", r"QRS|R peaks",
         "The sharp spike of each beat in an ECG. Its tip is the R peak."),
    Term("FHR", r"FHR|bpm", "The fetal heart rate, in beats per minute (bpm)."),
    Term("S1", r"S1|first sounds", "The first and louder of the two sounds of a heartbeat."),
    Term("Delineator", r"(?:PCG-)?[Dd]elineator",
         "The program that finds the heart sounds in Tomassini 2019. We rebuilt it from its "
         "abstract, so ours may be worse than the original."),
    Term("Names of wavelet methods", r"swp?t-l\d[a-z-]*",
         "A name gives the transform, the depth and the threshold. So swt-l7-han is the stationary "
         "transform at depth 7 with Han's threshold."),
    Term("SWT", r"SWT|stationary transform",
         "The stationary wavelet transform. It splits a signal into bands of frequency, each time "
         "halving the lowest band. Setting the small values in each band to zero removes noise."),
    Term("SWPT", r"SWPT|packet (?:form|transform)",
         "The stationary wavelet packet transform. It is like the SWT, but halves every band."),
    Term("Wavelet", r"[Ww]avelets?|coif[45]|db4|sym8|dmey",
         "A short wave. A signal is written as a sum of stretched and shifted copies of it, whose "
         "weights are the coefficients. Standard ones have names such as coif4, db4 and sym8."),
    Term("Depth", r"[Dd]epths? \d|[Ll]evels? \d",
         "How many times a wavelet transform halves its bands; also called the level. In "
         "compression, level N keeps one coefficient for every N samples."),
    Term("Threshold", r"Han's threshold|[Mm]inimax|universal threshold",
         "The size under which a wavelet coefficient is taken for noise. Universal, minimax and "
         "Han's are three rules for it; Han's differs from band to band."),
    Term("Adaptations", r"adaptations?",
         "Three ways to spread Han's threshold over the bands of the SWPT: linear (LI), cubic (CI) "
         "and stepwise (SA)."),
    Term("Soft and hard rule", r"soft rule",
         "Both set small coefficients to zero. The soft rule also shrinks the others."),
    Term("Correlation", r"Pearson|Spearman|correlations?",
         "How alike two shapes are, where 1 means the same. Pearson's uses the values, and "
         "Spearman's their order."),
    Term("MSE", r"MSE", "The mean squared error, as a percentage of the signal's power."),
    Term("RMS", r"RMSE?", "The root of the mean square: the typical size of a signal or an error."),
    Term("p", r"p(?= [<>=≤]| from )|significant(?:ly)?",
         "The chance of so large a difference if the methods were really alike. A difference is "
         "called significant if p is small, usually under 0.05."),
    Term("Interval", r"95 % intervals?",
         "The range in which the figure would plausibly fall with other subjects. It is found by "
         "drawing the subjects again at random, and is written in square brackets."),
    Term("Bonferroni's correction", r"Bonferroni",
         "Each p is multiplied by the number of tests, since one of many may be small by chance."),
    Term("Effect", r"effect(?= [+−-])",
         "The rank-biserial effect, from −1 to +1. At +1, the first method scores higher on every "
         "record. Beside it, Δ is the median difference between the two methods."),
    Term("Blind", r"[Bb]lind|annotated",
         "On the blind track a method gets only the signal. On the annotated track it is also told "
         "where the beats are, as in the papers."),
    Term("Control", r"[Cc]ontrols?",
         "Not a method to use. It is trivial or harmful, and shows what a score rewards."),
    Term("Developed on", r"developed on",
         "A method does unfairly well on the subjects that shaped it, so it gets no rank on them."),
    Term("Protocol", r"protocol",
         "A fixed list of the records to train on, the records to test on, and the scores. A "
         "method's score depends only on the method and the protocol, so papers can compare it."),
    Term("auto", r"auto",
         "The name of fetalbench's own method for each task. The commands fetalbench ecg, pcg and "
         "denoise use it by default."),
    Term("raw", r"raw(?:'s)?", "The signal as it is, before any method has run."),
    Term("Replicate", r"replicates?", "A repeat of a simulated study with new random signals."),
    Term("Assumptions", r"assumptions?",
         "Settings that a paper leaves open, so that we had to choose them. A run with "
         "--sensitivity tries other choices."),
]
# fmt: on
_EACH = "|".join(f"({term.pattern})" for term in TERMS)
_ANY = re.compile(rf"\(?(?<![\w+/-])(?:{_EACH})(?![\w+/])(?:'s|[.,;:)†])*")
# A line may break on either side of a button, so the marks beside it are tied to it.
_BUTTON = Markup(
    '<span class="tied">{}<button class="term" popovertarget="{}">{}</button>{}</span>'
)


def explained(text: str) -> Markup:
    """The text, escaped, with the first use of each term as a button that shows its meaning."""
    parts, seen, done = [], set(), 0
    for match in _ANY.finditer(text):
        group = match.lastindex or 1
        if (term := TERMS[group - 1]) not in seen:
            seen.add(term)
            before, words, after = match[0].partition(match[group])
            button = _BUTTON.format(before, term.id, words, after)
            parts += [escape(text[done : match.start()]), button]
            done = match.end()
    return Markup().join([*parts, escape(text[done:])])
