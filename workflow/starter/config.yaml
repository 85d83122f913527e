# The settings of a run. Each can also be given on the command line:
#   stablefit reproduce FOLDER -- --config seed=7

preset: paper # which of the presets below to use
seed: 1 # all random numbers follow from it
multiplier: 1 # multiplies the replications of every study

presets:
  paper: {} # the studies as their files describe them
  quick: {max_replications: 40} # a trial: stablefit reproduce FOLDER --preset quick
