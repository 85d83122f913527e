from stablefit.data.reader import read_series as read_series
