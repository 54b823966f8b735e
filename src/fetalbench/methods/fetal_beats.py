"""The blind chain from raw abdominal leads to fetal beats."""

from fetalbench.cancel.mains import remove_mains
from fetalbench.cancel.template import subtract_template
from fetalbench.detect.fetal import FetalRhythm, find_fetal_beats
from fetalbench.detect.maternal import find_maternal_beats
from fetalbench.detect.sources import as_leads
from fetalbench.dsp.gaps import bridge
from fetalbench.recording import Floats


def detect_in_abdominal(abdominal: Floats, fs: float) -> FetalRhythm:
    """Fetal beats in raw (samples, leads), in which NaN marks a gap."""
    leads, _ = remove_mains(bridge(as_leads(abdominal, fs)), fs)
    maternal_beats = find_maternal_beats(leads, fs)
    return find_fetal_beats(subtract_template(leads, fs, maternal_beats), fs, maternal_beats)
