scheduler: greedy # the default one can stall
show-failed-logs: true
