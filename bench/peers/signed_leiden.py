"""leidenalg's signed modularity, with its default two iterations. Building the graphs is not timed."""
import igraph
import leidenalg
import numpy as np
from contestant import compete, read_edges, read_weights

nodes, edges = read_edges()
signs = np.sign(read_weights())
graphs = [igraph.Graph(n=nodes, edges=edges[signs == sign]) for sign in (1, -1)]


def fit():
    layers = [leidenalg.RBConfigurationVertexPartition(graph) for graph in graphs]
    optimiser = leidenalg.Optimiser()
    optimiser.set_rng_seed(1)
    optimiser.optimise_partition_multiplex(layers, [1, -1])
    return {"labels": layers[0].membership}


compete(fit)
