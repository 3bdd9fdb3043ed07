"""The NumPy statement of network response regression that comes with the data."""
import sys
import time

import numpy as np
from contestant import compete, read_array, settings

sys.dont_write_bytecode = True
sys.path.insert(0, settings["reference"])
from glsnet import fit  # noqa: E402

n, subjects = settings["design"]["nodes"], settings["design"]["subjects"]
x = read_array("covariates", np.float64).reshape(-1, subjects).T.copy()
y = read_array("networks", np.float32).reshape(subjects, n, n)[(slice(None), *np.triu_indices(n, 1))].astype(float)


def job():
    start = time.perf_counter()
    theta, slopes = fit(x, y, n, settings["design"]["rank"], settings["sparsity"], settings["iterations"])
    seconds = time.perf_counter() - start
    eta = theta + x @ slopes
    return {"seconds": seconds, "loss": float((np.logaddexp(0, eta) - y * eta).sum())}


compete(job)
