"""Our method for raw abdominal leads: what `fetalbench ecg` runs, and `auto` on the leaderboard.

It finds the beats of both hearts first. Then it fits a model of both to all leads together, and
returns the fetal part of that model. It sees no labels and has no trained weights. It rests on two
facts: a heart repeats itself, and noise on the abdomen has few sources, which come and go. So at
any moment some bands and some mixtures of the leads are quiet, and every step listens there.

A recording is taken a minute or so at a time. Each such segment goes through these steps:

1. `segments` removes hum and drift, finds the mother's beats, and cancels her ECG. With chest
   leads it tries both QRD-RLS and template subtraction, and keeps the one that shows the fetus
   better. These steps are shared with the papers' chains, so they live in `abdominal/`.
2. `search` guesses at a rhythm in each lead, and in each independent component of the leads. From
   a guess, `matched_filter` learns the fetal complex and looks for it everywhere. Dynamic
   programming then picks the likeliest series of beats, and the two take turns.
3. `credibility` tests whether that series is a heart: its own rhythm must foretell its beats better
   than chance and the mother's cycle do. `beats` then looks for a twin. A train that `devices`
   knows for equipment is taken out, and the search is made again. `mother` checks by rate, size
   and width that the two hearts have not changed places, and that the second is not her atria.
4. `tracker` keeps to one fetus, and to one point of its complex, from segment to segment.
5. `separate` estimates each heart's signal from its beats.

It draws on:

- Template subtraction: Cerutti et al., J Perinat Med 14 (1986).
- QRD-RLS with several chest leads: Sulas et al., Math Biosci Eng 17(1) (2020).
- FastICA: Hyvärinen, IEEE Trans Neural Netw 10(3) (1999). Ours is damped, so that rounding does
  not decide the result, and its components are only first guesses.
- The matched filter in coloured noise: Turin, IRE Trans Inf Theory 6(3) (1960). Here the noise's
  covariance changes from moment to moment, and no beat is matched against its own share of the
  template.
- Beat tracking by dynamic programming: Ellis, J New Music Res 36(1) (2007). Here the cost is on the
  change of interval, so no rate need be known.

docs/methods/detection.md and docs/methods/separation.md have its measured accuracy and its limits.
"""
