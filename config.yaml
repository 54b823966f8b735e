# Every setting of every study. The defaults are the papers' values; "assumed" marks a choice
# that a paper leaves open. Your own file needs only the keys that it changes:
#   fetalbench run --config my.yaml

# studies: [fecg, fpcg] # all of them, unless you choose
data: data # holds one folder per real data set; absent ones are reported as absent
seed: 0
replicates: 1 # independent repeats of the four papers' synthetic studies
shard_size: 50 # simulated records per job; a real recording counts as four
quick: false # true caps every size, for a first look
sensitivity: false # true also reruns each study under other assumptions, one at a time
max_recordings: null # per real data set; null takes them all

statistics:
  alpha: 0.05
  bootstrap_samples: 1000
  draws: 101 # of a paper's sample size from ours, to judge a claim of no difference

# Your own data sets; see docs/own-data.md. For example:
#   - {name: mylab, sheet: mylab/samples.csv, studies: [fecg, extraction]}
own_data: []

# Parameters of added methods, by name; see docs/add-a-method.md. For example:
#   smooth: {width_s: 0.01}
methods: {}
time_limit_s: 600 # for an added method, on each signal; past it, that signal counts as a failure

# The fetal QRS detector that scores the papers' ECG methods: jqrs, as FECGSYN sets it. That comes
# nearest the raw accuracy of Baldazzi 2019 (assumed).
detector:
  threshold: 0.3
  min_beats: 0 # in a block with fewer, the threshold falls; 0 keeps it fixed
  refractory_s: 0.15
  block_s: 60
  prefilter: ricker # or butterworth
  tolerance_s: 0.05 # a detection matches a beat that is closer than this

# How the mother's ECG is removed, in `extraction` and from real recordings in `fecg`.
cancellation:
  highpass: fir # the papers' equiripple filter of order 1124; or butterworth, at 1 Hz
  fir_edges_hz: [0.5, 5] # where its stop band ends, and where its pass band starts (assumed)
  taps: 20 # at 2048 Hz; other rates keep the same duration
  forgetting: 0.999 # likewise
  # Leads formed from NInFEA's electrodes: a pair is bipolar, a single one unipolar. Assumed,
  # since the papers do not give theirs. If you know the layout, name the kinds horizontal,
  # vertical and oblique, and the claims about direction get a verdict.
  ninfea_leads:
    - kind: bipolar
      electrodes: [[1, 13], [2, 14], [3, 15], [4, 16], [5, 17], [6, 18],
                   [7, 19], [8, 20], [9, 21], [10, 22], [11, 23], [12, 24]]
    - kind: unipolar
      electrodes: [[13], [14], [15], [16], [17], [18], [19], [20], [21], [22], [23], [24]]

fecg: # Baldazzi 2020 and 2019
  grid:
    transforms: [swt, swpt]
    depths: [6, 7]
    thresholds: [universal, minimax, han]
    adaptations: [li, ci, sa] # of Han's threshold to the packet transform
    wavelet: haar # any orthogonal wavelet of PyWavelets
    rule: hard # or soft
  guard_s: 0.03 # noise is estimated outside this distance from each fetal R peak (assumed)
  leads: all # claims on real data are judged on all leads, or on the `clear` ones (assumed)
  snr_2019_as: gains # the 2019 paper's SNRs are read as gains over raw, or as `levels` (assumed)
  tests: paired # or `unpaired`; the 2020 paper does not say (assumed)
  synthetic:
    records: 40
    duration_s: 10
    snr_db: [-6, -3, 0, 3, 6] # records take these in turn (assumed)
    rate_bpm: [120, 160] # each fetus's mean rate is drawn from this range (assumed)
  real:
    duration_s: 15 # taken from the middle of each recording
    min_noise_s: 0.3 # with less T-P time than this, noise is estimated between fetal beats
    min_correlation: 0.6 # of a beat with the median beat, for it to count in `snr`

fpcg: # Tomassini 2019
  grid: # these give F1 to F18; any other orthogonal wavelet of PyWavelets may join
    wavelets: [coif4, db4, sym8]
    thresholds: [universal, rigorous, minimax]
    rules: [soft, hard]
  depth: 7
  band_hz: [20, 120]
  scale: mln # the noise scale of MATLAB's wden: one, sln or mln (chosen by the published SNRs)
  phase: zero # of the band-pass; or causal (assumed)
  delineator:
    threshold: 0.3 # S1 must reach this share of the maximum
    min_interval_s: 0.3 # between S1s (assumed; the printed 0.04 would count each S2)
    window_s: 3 # that maximum is taken within this window (assumed)
    longest_interval_s: null # longer S1 intervals are left out of the rate; the paper counts all
    tolerance_s: 0.05 # a detection matches a simulated sound that is closer than this
  equivalence_bpm: 5 # the margin of the equivalence test on the FHR error
  synthetic:
    records: 37
    duration_s: 480
    # Fetal over noise power, as evenly spaced quantiles of the records, worst first. These give
    # the published range and quartiles of the raw SNR (assumed).
    snr_db: [-13.35, -12.15, -10.95, -8.1, -2.2]
    s1_width_s: 0.015 # the standard deviation of its envelope (assumed)
    knocks_per_minute: 3 # (assumed)
  real:
    max_samples: 5000000 # of a longer recording, this many from the middle; bounds memory

extraction: # Sulas 2020
  synthetic:
    records: 100 # subjects, of four abdominal leads each; each fetus meets every noise level
    duration_s: 10
    maternal_to_noise_db: [3, 5, 9, 12, 15]
    fetal_to_maternal_db: -18
    maternal_bpm: 90
    fetal_bpm: 150
    # The four abdominal electrodes stand at these azimuths and heights, on a torso of height 1.
    # They are fitted to the paper's raw amplitudes. The rest of this block is assumed.
    azimuths_rad: [-1.57, 0.38]
    heights: [-0.09, -0.37]
    chest_turn_rad: 0 # turns the four chest electrodes around the torso
    chest_leak: 1 # the share of the fetal signal at those electrodes that reaches the chest leads
    noise_offset_db: -9.5 # FECGSYN delivers three equal sources this far under the ratio asked for
    muscle_noise: true # false puts a second source of electrode motion in its place
    breathing: true
    dipole_lag_rad: 0 # between the axes of a heart's dipole; 0.035 makes it as round as FECGSYN's
  real:
    duration_s: 10 # at most, from the middle of each recording
    searched_s: 60 # unlabelled fetal beats are sought in this much, where they are found more surely
  min_correlation: 0.6 # of a beat with the median beat, for it to count in an amplitude
  chain_depth: 7 # each canceller is followed by each method of fecg.grid at this depth, or null

compression: # Almagro 2006
  synthetic:
    records: 10 # subjects, of four abdominal leads each, at 500 Hz
    duration_s: 30
    maternal_to_noise_db: 12 # assumed
    fetal_to_maternal_db: -18 # assumed
  real:
    duration_s: 60 # at most, from the middle of each recording
  detection_s: 15 # fetal beats are sought, after decoding, in this much of each lead
  shifts: even # claims on the paper's segments are judged with even or `searched` shifts (assumed)
  segments: # how those segments are coded (assumed)
    ends: symmetric # for the standard wavelets, as in MATLAB's toolbox; or periodization
    kept: null # their coefficients per sample; null keeps as many as the paper's transform
    block: null # samples in a block of the paper's transform; null is a quarter of a second
    line: false # true gives two of each block's coefficients to a straight line
  # The paper judged peaks by eye. Here they count as kept within these limits (assumed).
  peak_height_percent: 10
  peak_shift_ms: 4

leaderboard: # ranks the papers' methods, the baselines, `auto` and added methods
  full: false # true simulates ten times the subjects for extract, detect and detect-sounds
  hard: # raw leads for extract and detect; as many again with the noise of nstdb, if it is present
    records: 12 # subjects, who take the six cases in turn
    duration_s: 30
  first_sounds: # for detect-sounds; they last as long as `sounds` below
    records: 12
  real:
    duration_s: null # those three tasks score whole recordings; a number scores only their start
  # The leaderboard has its own detector and noise scale. If your file sets only a key of `detector`
  # above, or `fpcg.scale`, it sets these too.
  detector: # Behar's fetal settings
    threshold: 0.5
    min_beats: 20
    refractory_s: 0.15
    block_s: 15
    prefilter: butterworth
    tolerance_s: 0.05
  scale: one # of F1 to F18, as the commands ship them
  stress:
    records: 6 # per case; 40 gives tight intervals and takes about two minutes more
    duration_s: 20
    snr_db: 0
  curve:
    records: 6 # per level
    snr_db: [-12, -6, 0, 6, 12, 18]
  sounds:
    records: 10
    duration_s: 60
  scalp:
    stretches: 5 # per woman, each at every level of fecg.synthetic.snr_db
    duration_s: 10
