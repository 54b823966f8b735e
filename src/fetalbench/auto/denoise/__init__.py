"""Our denoiser for one lead without the mother: `auto` of `fetalbench denoise`.

A heart repeats itself, and noise does not. So it averages the beats that are alike, adds back how
each differs from that average, and applies wavelet shrinkage only to what is left. It needs no
labels and has no trained weights. `denoiser.denoise_auto` is its entry.

A lead is taken at most a minute at a time, at 500 to 1000 Hz. Each such segment goes through these
steps:

1. `whiten` flattens the noise's spectrum, so that beats are compared where the noise is weak.
2. `rhythm` starts a matched filter from generic QRS shapes, and learns the lead's own. Dynamic
   programming picks the likeliest series of beats. It allows for dropped beats, premature beats and
   pauses. `denoiser` then seeks a twin in what is left.
3. `classes` sorts the beats by shape. A beat that is like no other is never averaged.
4. `cycles` cuts the lead into one row per beat, which may stretch with the RR interval. `model`
   times each beat to a fraction of a sample, and takes the weighted mean of each class.
5. `variation` finds the few shapes in which the beats of a class differ, and `series` denoises the
   strength of each from beat to beat.
6. `shrinkage` cleans the mean beats, and whatever the model leaves. Without a credible rhythm, only
   this step runs.

`auto/ecg/separate` has a beat model too. That one gains by weighing several leads against each
other. On a single lead this one is up to 2 dB better, which is why there are two.

It draws on:

- Averaging after alignment to a template: Woody, Med Biol Eng 5 (1967).
- Wavelet shrinkage: Donoho and Johnstone, Biometrika 81(3) (1994).
- A thresholded estimate as the pilot of a Wiener filter on wavelet coefficients: Ghael, Sayeed and
  Baraniuk, Proc SPIE 3169 (1997). Our wavelets are analytic, and their bands are fixed in Hz.
- The largest eigenvalue that noise gives, and how far a weak component can be trusted: Johnstone,
  Ann Stat 29(2) (2001); Paul, Stat Sin 17(4) (2007).
- Beat tracking by dynamic programming: Ellis, J New Music Res 36(1) (2007).

docs/methods/denoising.md has its measured accuracy and its limits.
"""
