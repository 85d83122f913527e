# Not tried on a real scheduler: check the flags against your site's.
executor: cluster-generic
cluster-generic-submit-cmd: >- # prints the number in bsub's "Job <123> is submitted"
  sh -c 'said=$(bsub "$@") && echo "$said" | sed -n "s/^Job <\([0-9]*\)>.*/\1/p"' bsub -o .snakemake/lsf-%J.log
  -n {threads} -M {resources.mem_mb}MB -R "rusage[mem={resources.mem_mb}MB]" -W {resources.runtime}
# This prints running, success or failed. A script named by a relative path would be lost with --directory.
cluster-generic-status-cmd: >-
  sh -c 'case $(bjobs -noheader -o stat "$1" 2>&1) in
  DONE*) echo success ;; EXIT* | ZOMBI* | *"is not found"*) echo failed ;; *) echo running ;; esac' status
cluster-generic-cancel-cmd: bkill
default-resources: {mem_mb: 500, runtime: 15}
jobs: 200
retries: 2 # each asks for more memory and time
latency-wait: 60
local-cores: 2
rerun-incomplete: true
