"""The chain of `fetalbench ecg`, on a recording of any length, a minute or so at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import ndimage

from fetalbench.abdominal import steps
from fetalbench.abdominal.steps import Leads
from fetalbench.auto.devices import is_device, keeps_step, without_train
from fetalbench.auto.ecg.beats import Rhythm, find_any_heart, find_rhythms
from fetalbench.auto.ecg.mother import (
    FASTEST_ADULT_BPM,
    SURE,
    Traits,
    is_atrial,
    is_doubtful,
    odds_of_roles,
    traits_of,
)
from fetalbench.auto.ecg.separate import Separated, separate
from fetalbench.auto.ecg.separate.classes import may_hide_beats
from fetalbench.auto.ecg.tracker import FetusTracker
from fetalbench.cancel.drift import CUTOFF_HZ
from fetalbench.dsp.filters import bandpass
from fetalbench.dsp.gaps import bridge, flat_stretches, long_gaps
from fetalbench.dsp.summaries import medians
from fetalbench.dsp.windows import bpm_of, overlapping_segments
from fetalbench.measure.average import AverageBeat, average_beat
from fetalbench.recording import Bools, Floats, Ints, Rows
from fetalbench.support.cores import once, workers

CANCELLERS = ("auto", "qrd-rls", "template", "none")
# Templates replace QRD-RLS only by one of these factors, so that segments seldom differ.
CLEARLY_MORE = 1.15
MUCH_CLEANER = 2.0
MOST_UNREFERENCED = 0.01  # the share of a segment that a thoracic lead may miss and still be used
QRS_BAND_HZ = (12.0, 45.0)
QRS_S = 0.025  # on either side of the R wave
FAINT = 0.15  # of the loud parts' height
MUCH_LARGER = np.log(3)
MOST_DEVICES = 3
FEWEST_GIVEN, FASTEST_GIVEN_BPM = 4, 400  # beats from which a fetus can be separated

# The remarks that a segment may make on its beats.
UNDECIDED, LARGER, OTHER_TWIN, ATRIAL = "undecided", "larger", "other twin", "atrial"


@dataclass(frozen=True, eq=False)
class Segment:
    """What one canceller leaves, and the fetal rhythms in that."""

    canceller: str
    whole: Floats  # (samples, abdominal leads) before it ran
    leads: Leads
    rhythms: list[Rhythm]  # the fetus that is followed, and perhaps its twin
    clarity: Floats  # (abdominal leads,): how far the fetal complexes stand out
    empty: Bools  # (samples, abdominal leads): in a long gap
    silent: Bools  # likewise: in a long gap or on a flat line
    remark: str = ""
    devices_bpm: tuple[float, ...] = ()  # of the trains of pulses that were taken out
    given: Ints | None = None  # another detector's beats, which stand as they are

    def with_beats(self, beats: Ints) -> "Segment":
        """With those of another detector, whose confidence is unknown."""
        is_series = len(beats) >= FEWEST_GIVEN and bpm_of(beats, self.leads.fs) < FASTEST_GIVEN_BPM
        rhythms = [Rhythm(beats, np.nan, np.array([[0.0], [np.nan]]))] if is_series else []
        clarity = _clarity(self.leads.abdominal, self.leads.fs, beats)
        return replace(self, rhythms=rhythms, clarity=clarity, remark="", given=beats)

    @property
    def quality(self) -> float:
        return self.rhythms[0].quality if self.rhythms else 0.0

    @property
    def confidence(self) -> Floats:
        """For each of `beats`, the chance that it is right."""
        unknown = np.full(len(self.beats), np.nan)
        return self.rhythms[0].confidence(self.beats) if self.rhythms else unknown

    @once
    def beats(self) -> Ints:
        """The fetal beats, as sample numbers from the segment's start.
        They include those of another shape, which show only once the hearts are separated."""
        if self.given is not None:
            return self.given
        if not self.rhythms:
            return np.empty(0, dtype=np.int64)
        beats = self.rhythms[0].beats
        if may_hide_beats(beats):
            beats = np.union1d(beats, self._separated[0].further_beats)
        return beats[~self.silent[beats].all(axis=1)]

    @property
    def fetal(self) -> Floats:
        """The fetal part, (samples, abdominal leads); with twins, both. Zero without a rhythm."""
        return sum((part.signal for part in self._separated), np.zeros_like(self.whole))

    def blanked(self, leads: Floats) -> Floats:
        """A copy of (samples, abdominal leads) with zero on flat lines, and NaN in long gaps."""
        return np.where(self.empty, np.nan, np.where(self.silent, 0.0, leads))

    def average(self, own: slice) -> AverageBeat | None:
        """The average beat of the followed fetus, over its usual beats among the samples `own`."""
        if not self.rhythms:
            return None
        part, heard = self._separated[0], self.silent.mean(axis=0) < 0.5
        at = np.rint(part.beats_s * self.leads.fs).astype(np.int64).clip(0, len(self.silent) - 1)
        usable = part.is_usual & (at >= own.start) & (at < own.stop)
        usable &= ~self.silent[at][:, heard].any(axis=1)
        return average_beat(part.unshrunk * heard, part.beats_s, CUTOFF_HZ, usable)

    @once
    def _separated(self) -> list[Separated]:
        if not self.rhythms:
            return []
        hers = [] if self.canceller == "none" else [np.asarray(self.leads.maternal_beats)]
        # The later a heart comes, the cleaner the leads in which it is first fitted.
        beats = [*hers, *(rhythm.beats for rhythm in self.rhythms)]
        return separate(self.whole, self.leads.fs, beats, self.silent)[len(hers) :]


def search_segment(samples: Floats, count: int, fs: float, cancel: str) -> Segment | None:
    """Cancels the mother and seeks the fetus in raw (samples, leads), in which NaN marks a gap.
    The first `count` leads are abdominal, the others thoracic. None if the first are silent."""
    samples = np.asfortranarray(samples)  # NumPy is several times faster on leads in one piece
    empty = np.array([long_gaps(lead, fs) for lead in samples.T]).T
    samples = bridge(samples)
    silent = empty | np.array([flat_stretches(lead, fs) for lead in samples.T]).T
    if silent[:, :count].all():
        return None
    leads = steps.without_hum(Leads(fs, samples[:, :count], samples[:, count:]))
    segment = _without_devices(leads, cancel, empty, silent)
    if not segment.rhythms:
        # A detector judges a whole segment, so a long stretch without any heart hides the rest.
        faint = _faint(segment.whole, fs, silent[:, :count])[:, None]
        if faint.any():
            again = _without_devices(leads, cancel, empty, silent | faint)
            segment = again if again.rhythms else segment
    return segment


def followed(segment: Segment, tracker: FetusTracker) -> Segment:
    """The segment with the earlier segments' fetus first. No other step needs those segments."""
    rhythms = tracker.follow(segment.leads.abdominal, segment.leads.fs, list(segment.rhythms))
    return replace(
        segment,
        rhythms=rhythms,
        remark=OTHER_TWIN if segment.rhythms and not rhythms else segment.remark,
    )


def _without_devices(leads: Leads, cancel: str, empty: Bools, silent: Bools) -> Segment:
    """Searches again for as long as either heart turns out to be a device."""
    trains: list[Ints] = []
    for _ in range(MOST_DEVICES + 1):
        segment = _best(steps.without_drift(leads, silent=silent), cancel, empty, silent)
        own = [r for r in segment.rhythms if not any(keeps_step(r.beats, at) for at in trains)]
        rates = tuple(bpm_of(at, leads.fs) for at in trains)
        segment = replace(segment, rhythms=own, devices_bpm=rates)
        if (pulses := _device(segment)) is None:
            return replace(_without_atria(_with_roles_checked(segment, cancel)), devices_bpm=rates)
        leads = leads.with_stacked(without_train(leads.stacked(), leads.fs, pulses))
        trains.append(pulses)
    return replace(segment, rhythms=[])


def _device(segment: Segment) -> Ints | None:
    """The sample numbers of any train in the segment that is no heart."""
    fs, hers = segment.leads.fs, segment.leads.maternal_beats
    trains = [rhythm.beats for rhythm in segment.rhythms]
    if hers is not None and len(hers) > 1:
        # A steady mother may have a pacemaker, unless she is fast or the other heart is slow.
        is_slow, *others = (bpm_of(at, fs) < FASTEST_ADULT_BPM for at in (hers, *trains))
        may_be_paced = segment.leads.has_chest or (is_slow and not any(others))
        if is_device(segment.whole, fs, hers, may_be_paced):
            return hers
    return next((at for at in trains if is_device(segment.leads.abdominal, fs, at)), None)


def _best(leads: Leads, cancel: str, empty: Bools, silent: Bools) -> Segment:
    count = leads.abdominal.shape[1]
    heard = ~silent[:, :count].all(axis=1)
    is_reference = silent[heard, count:].mean(axis=0) <= MOST_UNREFERENCED
    leads = replace(leads, thoracic=leads.thoracic[:, is_reference])
    if leads.has_chest or cancel != "none":
        leads = _with_mother(leads)
        is_missing = not leads.has_chest and not np.asarray(leads.maternal_beats).size
        if is_missing and not _faint(leads.abdominal, leads.fs, silent[:, :count]).any():
            leads = replace(leads, maternal_beats=find_any_heart(leads.abdominal, leads.fs))
    masks = (empty[:, :count], silent[:, :count])
    best, *rivals = (_searched(*way, leads.abdominal, *masks) for way in _residuals(leads, cancel))
    return next((rival for rival in rivals if _is_better(rival, best)), best)


def _searched(canceller: str, left: Leads, whole: Floats, empty: Bools, silent: Bools) -> Segment:
    left = replace(left, abdominal=left.abdominal * ~silent)
    rhythms = find_rhythms(left.abdominal, left.fs, left.maternal_beats)
    beats = rhythms[0].beats if rhythms else np.empty(0, dtype=np.int64)
    clarity = _clarity(left.abdominal, left.fs, beats)
    return Segment(canceller, whole, left, rhythms, clarity, empty, silent)


def _with_roles_checked(best: Segment, cancel: str) -> Segment:
    """Without a chest lead, nothing but their traits says which heart is hers."""
    if best.leads.has_chest or cancel == "none" or not best.rhythms:
        return best
    mother, fetus, *_ = _traits(best)
    if odds_of_roles(mother, fetus) < -SURE:
        hers = best.rhythms[0].beats.clip(0, len(best.whole) - 1)
        left = steps.after_template(replace(best.leads, abdominal=best.whole, maternal_beats=hers))
        best = _searched("template", left, best.whole, best.empty, best.silent)
        if best.rhythms:
            mother, fetus, *_ = _traits(best)
    if not best.rhythms or is_doubtful(mother, fetus):
        return replace(best, rhythms=[], remark=UNDECIDED)
    return replace(best, remark=LARGER if fetus.size - mother.size > MUCH_LARGER else "")


def _without_atria(segment: Segment) -> Segment:
    if segment.canceller == "none" or not segment.rhythms:
        return segment
    mother, *others = _traits(segment)
    own = [r for r, it in zip(segment.rhythms, others, strict=True) if not is_atrial(mother, it)]
    return replace(segment, rhythms=own, remark=segment.remark if own else ATRIAL)


def _traits(segment: Segment) -> list[Traits]:
    """The traits of the mother, and then of each fetus, in the roles that the segment gives."""
    left, fs = segment.leads.abdominal, segment.leads.fs
    mother = traits_of(segment.whole, fs, np.asarray(segment.leads.maternal_beats))
    return [mother, *(traits_of(left, fs, rhythm.beats) for rhythm in segment.rhythms)]


def _faint(leads: Floats, fs: float, silent: Bools) -> Bools:
    """(samples,): where for seconds on end no lead comes near the loudest tenth's complexes."""
    height = np.abs(bandpass(leads, fs, *QRS_BAND_HZ)).max(axis=1)
    tops = ndimage.maximum_filter1d(height, round(2 * fs))
    is_faint = (tops < FAINT * np.quantile(tops, 0.9)) & ~silent.all(axis=1)
    return is_faint & (0.2 < is_faint.mean() < 0.9)


def _with_mother(leads: Leads) -> Leads:
    """Adds her beats, and drops the thoracic leads if they have come off and show only noise."""
    below = steps.with_maternal_beats(leads.without_chest())
    if not leads.has_chest:
        return below
    above = steps.with_maternal_beats(leads)
    chest, belly = (
        _clarity(side.mothers, leads.fs, np.asarray(side.maternal_beats)).max()
        for side in (above, below)
    )
    return above if MUCH_CLEANER * chest > belly else below


def _residuals(leads: Leads, cancel: str) -> Iterator[tuple[str, Leads]]:
    """The ways to remove the maternal ECG that `cancel` allows, the preferred one first."""
    if cancel == "none":
        yield "none", leads
        return
    if leads.has_chest and cancel != "template":
        yield "qrd-rls", steps.after_qrd_rls(leads, warm_up=True)
    if not leads.has_chest or cancel != "qrd-rls":
        yield "template", steps.after_template(leads)


def _clarity(leads: Floats, fs: float, beats: Ints) -> Floats:
    """The power of each lead's median complex, against that of the whole lead; 0 without beats."""
    reach = round(QRS_S * fs)
    beats = beats[(beats >= reach) & (beats < len(leads) - reach)]
    if len(beats) == 0:
        return np.zeros(leads.shape[1])
    band = bandpass(leads, fs, *QRS_BAND_HZ)
    typical = medians(band[beats[:, None] + np.arange(-reach, reach + 1)])
    return np.mean(typical**2, axis=0) / np.maximum(np.mean(band**2, axis=0), np.finfo(float).tiny)


def _is_better(rival: Segment, held: Segment) -> bool:
    """True for clearly more well-supported beats, or about as many in a much cleaner lead."""
    theirs, ours = (
        sum(len(r.beats) * r.quality for r in segment.rhythms) for segment in (rival, held)
    )
    is_cleaner = rival.clarity.max() > MUCH_CLEANER * held.clarity.max()
    return theirs > CLEARLY_MORE * ours or (is_cleaner and CLEARLY_MORE * theirs > ours)


SEGMENT_S = 60.0
OVERLAP_S = 5.0  # on either side, so that filters and trackers have settled where a segment counts
SAME_BEAT_S = 0.12  # two segments may place one beat on both sides of their border

Found = tuple[slice, int, Segment | None]


def extract_segments(
    samples: Rows,
    fs: float,
    abdominal: Sequence[int],
    thoracic: Sequence[int],
    cancel: str,
    prepare: Callable[[Segment], object] = lambda _: None,
) -> Iterator[Found]:
    """Equal segments: the samples that each answers for, where it starts, and its result.

    `samples` is (samples, leads), and `abdominal` and `thoracic` are column numbers in it.
    Segments are searched in parallel. `prepare` runs in parallel too, to fill each one's caches.
    """

    def search(place: tuple[slice, slice]) -> Found:
        span, own = place
        piece = samples[span].take([*abdominal, *thoracic], axis=1)
        return own, span.start, search_segment(piece, len(abdominal), fs, cancel)

    def in_turn(searched: Iterator[Found]) -> Iterator[Found]:
        tracker, last = FetusTracker(), 0
        for own, start, segment in searched:
            tracker.advance(start - last)
            last = start
            yield own, start, segment and followed(segment, tracker)

    def prepared(found: Found) -> Found:
        if found[2]:
            prepare(found[2])
        return found

    places = overlapping_segments(len(samples), fs, SEGMENT_S, OVERLAP_S)
    with workers() as in_order:
        yield from in_order(prepared, in_turn(in_order(search, places)))


@dataclass
class BeatSeries:
    """One heart's beats, gathered segment by segment, with the confidence of each."""

    fs: float
    samples: list[int] = field(default_factory=list)  # sample numbers in the whole recording
    confidence: list[float] = field(default_factory=list)

    def extend(self, beats: Ints, own: slice, confidence: Floats | float = np.nan) -> None:
        """Adds the new ones of `beats`, sample numbers in the recording, that belong to `own`."""
        slack = SAME_BEAT_S * self.fs
        for beat, chance in zip(
            beats.tolist(), np.broadcast_to(confidence, beats.shape), strict=True
        ):
            is_new = not self.samples or beat - self.samples[-1] > slack
            if is_new and own.start - slack <= beat < own.stop:
                self.samples.append(beat)
                self.confidence.append(chance)
