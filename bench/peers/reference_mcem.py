"""The dense NumPy statement of Monte Carlo EM that comes with the data: 8 iterations of 5 sweeps."""
import sys

import numpy as np
from contestant import compete, read_array, read_edges, settings

sys.dont_write_bytecode = True
sys.path.insert(0, settings["reference"])
from mcem import fit  # noqa: E402

n, edges = read_edges()
adjacency = np.zeros((n, n))
adjacency[edges[:, 0], edges[:, 1]] = adjacency[edges[:, 1], edges[:, 0]] = 1
patterns = read_array("patterns", np.uint8).reshape(n, n).astype(int)


def job():
    _, beta, _, labels = fit(adjacency, patterns, np.random.default_rng(0))
    return {"labels": labels, "effects": beta}


compete(job)
