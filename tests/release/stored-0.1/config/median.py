import numpy as np


def centre(x, shift=0):
    return {"loc": np.median(x) + shift}, {"loc": 1 / np.sqrt(len(x))}
