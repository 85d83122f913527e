# Add your site's with --default-resources slurm_account=... slurm_partition=...
executor: slurm
slurm-status-command: squeue # sacct needs an accounting database
jobs: 200
retries: 2 # each asks for more memory and time
latency-wait: 60
local-cores: 2
rerun-incomplete: true
