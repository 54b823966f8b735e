studies: [leaderboard]
quick: true
time_limit_s: 120
leaderboard:
  stress: {records: 1, duration_s: 4}
  curve: {records: 1, snr_db: [0]}
  sounds: {records: 1, duration_s: 10}
  hard: {records: 1, duration_s: 8}
  first_sounds: {records: 1}
own_data:
  - {name: mylab, sheet: lab/samples.csv, studies: [leaderboard], holds: ecg, beats_unit: s}
