# Not tried on a real scheduler: check the flags against your site's.
executor: cluster-generic
cluster-generic-submit-cmd: 'bsub -n {threads} -M {resources.mem_mb}MB -R "rusage[mem={resources.mem_mb}MB]" -W {resources.runtime}'
default-resources: {mem_mb: 500, runtime: 15}
jobs: 200
retries: 2 # each asks for more memory and time
latency-wait: 60
local-cores: 2
rerun-incomplete: true
