# Not tried on a real scheduler: check the flags against your site's.
executor: cluster-generic
cluster-generic-submit-cmd: 'qsub -terse -S /bin/sh -V -cwd -j y -l h_rss={resources.mem_mb}M -l h_rt=00:{resources.runtime}:00'
# It prints running, success or failed. It stands here, as a relative path to a script fails with --directory.
# Keep a slash in its first line: Snakemake first tries it as a path, whose first part must be short.
# A finished job reaches the accounts after a delay, and counts as running until then.
cluster-generic-status-cmd: >-
  sh -c 'if said=$(qstat -j "$1" 2>/dev/null); then
  case $said in *"error reason"*) echo failed ;; *) echo running ;; esac;
  else said=$(qacct -j "$1" 2>/dev/null | grep -E "^(failed|exit_status) ");
  if [ -z "$said" ]; then echo running;
  elif echo "$said" | grep -qE "^[a-z_]+ +[^0 ]"; then echo failed; else echo success; fi; fi' status
cluster-generic-cancel-cmd: qdel
default-resources: {mem_mb: 500, runtime: 15}
jobs: 200
retries: 2 # each asks for more memory and time
latency-wait: 60
local-cores: 2
rerun-incomplete: true
