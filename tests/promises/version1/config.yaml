studies: [fecg]
seed: 3
statistics: {bootstrap_samples: 100}
fecg:
  grid: {depths: [7], adaptations: [li], wavelet: haar, rule: hard}
  synthetic: {records: 6, duration_s: 3}
methods:
  mine: {width_s: 0.01}
  own: {width_s: 0.01}
own_data:
  - name: mylab
    sheet: lab/samples.csv
    studies: [fecg]
    maternal_removed: true
    beats_unit: samples
    beats_origin: 1
