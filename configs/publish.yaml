# The run behind results/published/. It needs the real data sets, and the extra `learn`.
replicates: 20
sensitivity: true
training: {baselines: [tcn, unet]}
