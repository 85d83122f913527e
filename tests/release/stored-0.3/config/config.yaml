preset: paper
seed: 1
multiplier: 1
chunk: null
presets: {paper: {}, quick: {max_replications: 4}}
labels: {rmse: Root MSE}
limits: {cells: 10, gigabytes: 1}
