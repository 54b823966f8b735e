# Every setting of every study. The defaults are the papers' values; "assumed" marks a choice
# that a paper leaves open. Your own file needs only the keys that it changes:
#   fetalbench run --config my.yaml

# studies: [fecg, fpcg] # all of them, unless you choose

data: data # the folder that holds one folder per real data set; the report names the absent ones
seed: 0 # fixes all random numbers; another seed gives other simulated subjects
replicates: 1 # independent repeats of the four papers' synthetic studies
shard_size: 50 # simulated records per job; a real recording counts as four
quick: false # true caps every size, for a first look
sensitivity: false # true also reruns each study under other assumptions, one at a time
max_recordings: null # the most recordings taken from each real data set; null takes them all

statistics: # How the scores are tested; see docs/papers/statistics.md.
  alpha: 0.05 # a test is significant if its p is under this
  bootstrap_samples: 1000 # random draws of the subjects, from which each interval is taken
  draws: 101 # random samples of a paper's size, which judge a claim of no difference

# Your own data sets; see docs/workflow/own-data.md. For example:
#   - {name: mylab, sheet: mylab/samples.csv, studies: [fecg, extraction]}
own_data: []

# Parameters of added methods, by name; see docs/benchmark/add-a-method.md. For example:
#   smooth: {width_s: 0.01}
methods: {}
time_limit_s: 600 # for an added method, on each signal; past it, that signal counts as a failure

training: # For methods that have a `fit`; see docs/benchmark/trained-methods.md.
  simulated: 240 # training records from each simulator; they are made as they are asked for
  time_limit_s: 3600 # for one training; past it, the method fails
  threads: 1 # cores for one training, unless the method's own rule says otherwise
  resources: {} # what else it asks of a cluster, such as {mem_mb: 16000, gpu: 1}
  baselines: [] # tcn and unet are trained only if named here or by --method; else they are shown

# The fetal QRS detector that scores the papers' ECG methods: jqrs, as FECGSYN sets it. That comes
# nearest the raw accuracy of Baldazzi 2019 (assumed).
detector:
  threshold: 0.3 # a beat must reach this share of a high percentile of the energy
  min_beats: 0 # in a block with fewer beats, the threshold falls; 0 keeps it fixed
  refractory_s: 0.15 # of two beats that are closer than this, the larger stays
  block_s: 60 # each block of this length has its own threshold
  prefilter: ricker # ricker passes 10 to 18 Hz, and butterworth 5 to 45 Hz
  tolerance_s: 0.05 # a detection matches a beat that is closer than this

# How the mother's ECG is removed, in `extraction` and from real recordings in `fecg`.
cancellation:
  highpass: fir # the papers' equiripple filter of order 1124; or butterworth, at 1 Hz
  fir_edges_hz: [0.5, 5] # where its stop band ends, and where its pass band starts (assumed)
  taps: 20 # samples of each chest lead that QRD-RLS uses at 2048 Hz; scaled at other rates
  forgetting: 0.999 # the weight of a sample against the next at 2048 Hz; likewise scaled
  # A record of NInFEA is left out if the count of its detected beats differs from Doppler's by
  # more than this share, and by more than two beats. With null, none is checked.
  doppler_tolerance: 0.1
  # Leads formed from NInFEA's electrodes: a pair is bipolar, a single one unipolar. Assumed,
  # since the papers do not give theirs. If you know the layout, name the kinds horizontal,
  # vertical and oblique, and the claims about direction get a verdict.
  ninfea_leads:
    - kind: bipolar
      electrodes: [[1, 13], [2, 14], [3, 15], [4, 16], [5, 17], [6, 18],
                   [7, 19], [8, 20], [9, 21], [10, 22], [11, 23], [12, 24]]
    - kind: unipolar
      electrodes: [[13], [14], [15], [16], [17], [18], [19], [20], [21], [22], [23], [24]]

fecg: # The study of Baldazzi 2020 and 2019; see docs/papers/baldazzi2020.md.
  grid: # every combination of these is a method
    transforms: [swt, swpt] # the stationary wavelet transform, and its packet form
    depths: [6, 7] # how many times the signal is split into bands
    thresholds: [universal, minimax, han] # the formulas for each band's threshold
    adaptations: [li, ci, sa] # the ways to adapt Han's threshold to the packet transform
    wavelet: haar # any orthogonal wavelet of PyWavelets
    rule: hard # hard keeps the large coefficients as they are; soft also shrinks them
  guard_s: 0.03 # noise is estimated outside this distance from each fetal R peak (assumed)
  leads: all # claims on real data are judged on all leads, or on the `clear` ones (assumed)
  snr_2019_as: gains # the 2019 paper's SNRs are read as gains over raw, or as `levels` (assumed)
  tests: paired # the tests are paired or `unpaired`; the 2020 paper does not say (assumed)
  synthetic:
    records: 40 # simulated fetuses, of one lead each
    duration_s: 10 # the length of each record
    snr_db: [-6, -3, 0, 3, 6] # the noise levels, which the records take in turn (assumed)
    rate_bpm: [120, 160] # each fetus's mean rate is drawn from this range (assumed)
  real:
    duration_s: 15 # this much is taken from the middle of each recording
    min_noise_s: 0.3 # with less T-P time than this, noise is estimated between fetal beats
    min_correlation: 0.6 # a beat counts in `snr` if it correlates so well with the median beat

fpcg: # The study of Tomassini 2019; see docs/papers/tomassini2019.md.
  grid: # these give F1 to F18; any other orthogonal wavelet of PyWavelets may join
    wavelets: [coif4, db4, sym8] # the filters' wavelets
    thresholds: [universal, rigorous, minimax] # the formulas for the threshold
    rules: [soft, hard] # soft shrinks the large coefficients, and hard keeps them as they are
  depth: 7 # the levels of the wavelet transform
  band_hz: [20, 120] # the edges of the band-pass that comes first
  scale: mln # the noise scale of MATLAB's wden: one, sln or mln (chosen by the published SNRs)
  phase: zero # the band-pass has zero phase, or is causal (assumed)
  delineator: # it finds the first heart sounds (S1) after each filter
    threshold: 0.3 # S1 must reach this share of the maximum
    min_interval_s: 0.3 # the least time between S1s (assumed; the printed 0.04 counts each S2)
    window_s: 3 # that maximum is taken within this window (assumed)
    longest_interval_s: null # longer S1 intervals are left out of the rate; the paper counts all
    # While that is null, a second reading of the rate leaves out the intervals longer than this. A
    # claim on which the two disagree is undecidable. With null, there is no second reading.
    gap_s: 0.6
    tolerance_s: 0.05 # a detection matches a simulated sound that is closer than this
  equivalence_bpm: 5 # the margin of the equivalence test on the FHR error
  synthetic:
    records: 37 # simulated recordings
    duration_s: 480 # the length of each
    # Fetal over noise power, as evenly spaced quantiles of the records, worst first. These give
    # the published range and quartiles of the raw SNR (assumed).
    snr_db: [-13.35, -12.15, -10.95, -8.1, -2.2]
    s1_width_s: 0.015 # the standard deviation of the first sound's envelope (assumed)
    knocks_per_minute: 3 # how often a loud knock comes (assumed)
  real:
    max_samples: 5000000 # of a longer recording, this many from the middle; bounds memory

extraction: # The study of Sulas 2020; see docs/papers/sulas2020.md.
  synthetic:
    records: 100 # records of four abdominal leads; each fetus meets every noise level
    duration_s: 10 # the length of each record
    maternal_to_noise_db: [3, 5, 9, 12, 15] # the mother's power over the noise's
    fetal_to_maternal_db: -18 # the fetus's power over the mother's
    maternal_bpm: 90 # the mother's heart rate
    fetal_bpm: 150 # the fetal heart rate
    # The four abdominal electrodes stand at these azimuths and heights, on a torso of height 1.
    # They are fitted to the paper's raw amplitudes. The rest of this block is assumed.
    azimuths_rad: [-1.57, 0.38]
    heights: [-0.09, -0.37] # the two heights of those electrodes
    chest_turn_rad: 0 # turns the four chest electrodes around the torso
    chest_leak: 0 # the share of the fetal signal there let in; the paper found no trace of it
    noise_offset_db: -9.5 # FECGSYN delivers three equal sources this far under the ratio asked for
    muscle_noise: true # false puts a second source of electrode motion in its place
    breathing: true # whether breathing moves the hearts
    dipole_lag_rad: 0 # a lag between a dipole's axes; 0.035 makes it as round as FECGSYN's
  real:
    duration_s: 10 # at most this much is taken from the middle of each recording
    searched_s: 60 # unlabelled fetal beats are sought in this much, where they are found more surely
  min_correlation: 0.6 # a beat counts in an amplitude if it correlates so well with the median
  chain_depth: 7 # each canceller is followed by each method of fecg.grid at this depth, or null

compression: # The study of Almagro 2006; see docs/papers/almagro2006.md.
  synthetic:
    records: 10 # subjects, of four abdominal leads each, at 500 Hz
    duration_s: 30 # the length of each record
    maternal_to_noise_db: 12 # the mother's power over the noise's (assumed)
    fetal_to_maternal_db: -18 # the fetus's power over the mother's (assumed)
  real:
    duration_s: 60 # at most this much is taken from the middle of each recording
  detection_s: 15 # fetal beats are sought, after decoding, in this much of each lead
  shifts: even # claims on the paper's segments are judged with even or `searched` shifts (assumed)
  segments: # how those segments are coded (assumed)
    ends: symmetric # the standard wavelets' ends, as in MATLAB's toolbox; or periodization
    kept: null # their coefficients per sample; null keeps as many as the paper's transform
    block: null # samples in a block of the paper's transform; null is a quarter of a second
    line: false # true gives two of each block's coefficients to a straight line
  # The paper judged peaks by eye. Here they count as kept within these limits (assumed).
  peak_height_percent: 10
  peak_shift_ms: 4 # the limit for a move in time, as the one above is for the height

leaderboard: # It ranks all methods; see docs/benchmark/tasks.md.
  # What to score, by name; empty lists take everything. The rest of the report stays as it is.
  tasks: [] # such as [detect]
  datasets: [] # such as [cinc2013, mitdb]
  methods: [] # such as [mine]; the built-in ones that are not run show their published scores
  single_leads: true # false leaves out the trials in which a method gets each lead alone
  full: false # true adds nine times the protocol's simulated subjects for the three tasks below
  hard: # raw leads for extract and detect; as many again with the noise of nstdb, if it is present
    records: 12 # subjects, who take the six cases in turn
    duration_s: 30 # the length of each record
  first_sounds: # heart sounds for detect-sounds; they last as long as `sounds` below
    records: 12 # simulated recordings
  real:
    duration_s: null # those three tasks score whole recordings; a number scores only their start
  # The leaderboard has its own detector and noise scale. If your file sets only a key of `detector`
  # above, or `fpcg.scale`, it sets these too.
  detector: # The defaults are Behar's fetal settings.
    threshold: 0.5 # as `detector.threshold`
    min_beats: 20 # as `detector.min_beats`
    refractory_s: 0.15 # as `detector.refractory_s`
    block_s: 15 # as `detector.block_s`
    prefilter: butterworth # as `detector.prefilter`
    tolerance_s: 0.05 # as `detector.tolerance_s`
  scale: one # the noise scale of F1 to F18, as the commands ship them
  stress: # single fetal leads with unusual beats or noise, for the denoisers
    records: 6 # records of each case; 40 gives tight intervals
    duration_s: 20 # the length of each record
    snr_db: 0 # the fetus's power over the noise's
  curve: # the same fetuses at several noise levels, for the denoisers
    records: 6 # records at each level
    snr_db: [-12, -6, 0, 6, 12, 18] # the levels
  sounds: # simulated heart sounds, for their filters
    records: 10 # simulated recordings
    duration_s: 60 # the length of each
  scalp: # real scalp leads of adfecgdb with added noise, for the denoisers
    stretches: 5 # per woman, each at every level of fecg.synthetic.snr_db
    duration_s: 10 # the length of each stretch
