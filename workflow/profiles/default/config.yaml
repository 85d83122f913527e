scheduler: greedy # the default one can stall
show-failed-logs: true
rerun-incomplete: true # after a kill
