# Snakemake reads this by itself, because it lies beside the Snakefile.
rerun-incomplete: true # so that the same command finishes a killed run
scheduler: greedy # the default solves an integer program at every step, to no gain here
show-failed-logs: true
max-checksum-file-size: 20MB # so that a list of simulated records counts by its content
