"""Our method for heart sounds: what `fetalbench pcg` runs, and `auto` on the leaderboard.

Single fetal sounds are often too faint to pick out, and sensors differ in the frequencies at which
they hear them. So it finds the rhythm first, in whichever bands carry it, and the sounds only
afterwards. It sees no labels and has no trained weights. `rate.estimate_rate` gives the heart rate
and the first sounds, and `cleaning.clean_sounds` gives the cleaned signal.

1. `envelopes` takes the loudness of nine overlapping octaves, from 20 to 640 Hz. Each is scaled by
   its local background, so that a knock weighs no more than a beat.
2. `mother` subtracts her mean cycle from each envelope, wherever it has one.
3. `rate` scores each period from 80 to 220 bpm in each second, by the autocorrelation at its first
   three multiples. It pools the bands by how well each has lately followed the common rhythm.
4. `tracking` follows the best period through time, and keeps the runs that have more rhythm than
   noise has. In each run it chains the loudest moments that lie about a period apart.
5. `rate` doubles a run that has skipped every other beat. `credibility` tells whether a run is the
   mother's or a machine's. If so it is taken out, and the search is made again.
6. `cleaning` learns the spectrum of the sounds at each point of the cardiac cycle, and applies a
   Wiener filter with it. Where no beat is known, it subtracts the noise's spectrum.

It draws on:

- The autocorrelation of a windowed signal, divided by that of the window, with a path through time
  that pays for each change of period: Boersma, Proc Inst Phon Sci Amsterdam 17 (1993).
- That path's algorithm: Viterbi, IEEE Trans Inf Theory 13(2) (1967).
- Placing beats at a known period by dynamic programming: Ellis, J New Music Res 36(1) (2007). Here
  the period varies, and a first sound is told from a second by the systole that follows it.
- Spectral subtraction: Boll, IEEE Trans Acoust Speech Signal Process 27(2) (1979).

docs/methods/sound-rate.md has its measured accuracy and its limits.
"""
