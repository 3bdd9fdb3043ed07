"""Sweeps of graph-tool's block model, from the planted partition. Building the state is not timed."""
import time
import warnings

warnings.simplefilter("ignore")  # graph-tool warns of its optional drawing modules

import graph_tool as gt
from contestant import compete, read_array, read_edges, settings
from graph_tool.inference import BlockState

nodes, edges = read_edges()
graph = gt.Graph(directed=False)
graph.add_vertex(nodes)
graph.add_edge_list(edges)
gt.seed_rng(1)
state = BlockState(graph, b=graph.new_vp("int", read_array("labels")), deg_corr=False)


def sweeps():
    start = time.perf_counter()
    getattr(state, settings["sweep"])(niter=settings["sweeps"])
    return {"seconds": (time.perf_counter() - start) / settings["sweeps"], "labels": state.b.a}


compete(sweeps)
