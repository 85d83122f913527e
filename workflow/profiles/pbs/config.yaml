# Not tried on a real scheduler: check the flags against your site's.
executor: cluster-generic
cluster-generic-submit-cmd: 'qsub -S /bin/sh -V -j oe -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=00:{resources.runtime}:00'
# It prints running, success or failed. It stands here, as a relative path to a script fails with --directory.
# Keep a slash in its first line: Snakemake first tries it as a path, whose first part must be short.
# Without its history, PBS forgets a job that has ended. Snakemake then tells by the job's files how it went.
cluster-generic-status-cmd: >-
  sh -c 'said=$(qstat -f -x "$1" 2>/dev/null) || said=$(qstat -f "$1" 2>&1);
  case $(echo "$said" | tr A-Z a-z | tr -d " " | tr -s "><\n" "==;") in
  *job_state=[fc]*exit_status=0*) echo success ;; *job_state=[fc]*) echo failed ;;
  *unknownjob* | *jobhasfinished*) echo success ;; *) echo running ;; esac' status
cluster-generic-cancel-cmd: qdel
default-resources: {mem_mb: 500, runtime: 15}
jobs: 200
retries: 2 # each asks for more memory and time
latency-wait: 60
local-cores: 2
rerun-incomplete: true
