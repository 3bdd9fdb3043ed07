"""One of NetworKit's two parallel methods for modularity, on every core. Building the graph is not timed."""
import time

import networkit
import numpy as np
from contestant import compete, read_edges, read_weights, settings

nodes, edges = read_edges()
weights = read_weights()
ends = tuple(edges[:, side].astype(np.uint64) for side in (0, 1))
graph = networkit.Graph(nodes, weighted=weights is not None)
graph.addEdges(ends if weights is None else (np.array(weights), ends))
method = getattr(networkit.community, settings["method"])


def fit():
    start = time.perf_counter()
    found = method(graph).run()
    return {"seconds": time.perf_counter() - start, "labels": found.getPartition().getVector()}


compete(fit)
