"""leidenalg's multislice modularity, with its default coupling and iterations. Building the slices is not timed."""
import igraph
import leidenalg
import numpy as np
from contestant import compete, read_array, settings

ends, times = np.c_[read_array("sources"), read_array("targets")], read_array("slices")
slices = [igraph.Graph(n=settings["nodes"], edges=ends[times == time]) for time in np.unique(times)]
for graph in slices:
    graph.vs["id"] = range(graph.vcount())
objective = leidenalg.RBConfigurationVertexPartition
compete(lambda: {"labels": np.ravel(leidenalg.find_partition_temporal(slices, objective, seed=1)[0])})
