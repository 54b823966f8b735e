import re

from fetalbench.report.terms import TERMS, explained


def test_a_term_is_explained_once_and_the_rest_stays_text():
    text = explained("<b>x</b>: true SNR, SNR and SNR again, but not my-SNR")
    assert re.findall(r'popovertarget="(.*?)"', text) == ["term-true-snr", "term-snr"]
    assert text.startswith("&lt;b&gt;x")
    assert explained("It (SIR), or F1's p = 1.").striptags() == "It (SIR), or F1's p = 1."
    assert not any(re.compile(term.pattern).groups for term in TERMS)  # they would shift the rest
    assert len({term.id for term in TERMS}) == len(TERMS)
