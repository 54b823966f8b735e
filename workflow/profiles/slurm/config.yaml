# snakemake --profile workflow/profiles/slurm, or fetalbench run --slurm.
# See docs/workflow/cluster.md.
executor: slurm
jobs: 200
retries: 2 # each with more memory and time
latency-wait: 60
keep-going: true
rerun-incomplete: true
scheduler: greedy

# These apply to trainings and to methods added as rules, unless the rule sets its own `resources:`.
default-resources:
  mem_mb: 2000 * attempt
  runtime: 60 * attempt
  # slurm_account: my-account
  # slurm_partition: my-partition

# At least 1.5 times the memory for the largest public records (docs/reference/speed.md), and about
# ten times the time, at the default shard size. Added methods are unknown, so they get more.
set-resources:
  score_fecg: {mem_mb: 1500 * attempt, runtime: 10 * attempt}
  score_fpcg: {mem_mb: 1600 * attempt, runtime: 15 * attempt}
  score_extraction: {mem_mb: 1500 * attempt, runtime: 10 * attempt}
  score_compression: {mem_mb: 1500 * attempt, runtime: 10 * attempt}
  score_leaderboard: {mem_mb: 1500 * attempt, runtime: 60 * attempt}
  export_shard: {mem_mb: 1200 * attempt, runtime: 10 * attempt}
  gather_examples: {mem_mb: 1200 * attempt, runtime: 30 * attempt}
  score_added: {mem_mb: 2000 * attempt, runtime: 60 * attempt}
  # These three stand for the rules simulate_STUDY, test_STUDY and plot_STUDY of every study:
  # workflow/rules/common.smk passes them on.
  simulate: {mem_mb: 1000 * attempt, runtime: 15 * attempt}
  analyse: {mem_mb: 800 * attempt, runtime: 15 * attempt}
  summarise: {mem_mb: 1200 * attempt, runtime: 10 * attempt}
