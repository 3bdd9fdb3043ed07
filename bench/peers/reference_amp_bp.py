"""The NumPy statement of AMP-BP that comes with the data."""
import sys
import time

import numpy as np
from contestant import compete, read_array, read_edges, settings

sys.dont_write_bytecode = True
sys.path.insert(0, settings["reference"])
from ampbp import amp_bp  # noqa: E402

n, edges = read_edges()
features = read_array("features", np.float32).reshape(n, -1)


def job():
    start = time.perf_counter()
    marginal, _, steps = amp_bp(features, edges, *settings["affinities"][0], np.random.default_rng(0))
    total = time.perf_counter() - start
    return {"seconds": total / steps, "total": total, "iterations": steps, "labels": (marginal < 0.5).astype(int)}


compete(job)
