"""igraph's Leiden on modularity, with its default two iterations. Building the graph is not timed."""
import random

import igraph
from contestant import compete, read_edges, read_weights

nodes, edges = read_edges()
graph = igraph.Graph(n=nodes, edges=edges)
weights = read_weights()
random.seed(0)
compete(lambda: {"labels": graph.community_leiden(objective_function="modularity", weights=weights).membership})
