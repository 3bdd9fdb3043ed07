"""The contestant's side of lib/contest.js."""
import json
import resource
import sys
import time
from pathlib import Path

import numpy as np

settings = json.loads(sys.argv[1])


def read_array(name, dtype=np.int32):
    return np.fromfile(Path(settings["folder"]) / name, dtype)


def read_edges():
    indptr, indices = read_array("indptr"), read_array("indices")
    rows = np.repeat(np.arange(len(indptr) - 1, dtype=np.int32), np.diff(indptr))
    return len(indptr) - 1, np.c_[rows, indices][rows < indices]


def read_weights():
    """In the order of read_edges, or None."""
    if not (Path(settings["folder"]) / "weights").exists():
        return None
    indptr, indices = read_array("indptr"), read_array("indices")
    return read_array("weights", np.float64)[np.repeat(np.arange(len(indptr) - 1), np.diff(indptr)) < indices].tolist()


def peak_megabytes():
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1.024e-3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def compete(job):
    for _ in sys.stdin:
        start = time.perf_counter()
        answer = job()
        measured = {"seconds": time.perf_counter() - start, "megabytes": peak_megabytes()}
        print(json.dumps({**measured, **answer}, default=lambda array: array.tolist()), flush=True)
