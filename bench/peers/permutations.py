"""The global test and the network-based statistic for one covariate, with every permutation in one matrix product."""
import numpy as np
from contestant import compete, read_array, settings
from scipy import sparse, stats
from scipy.sparse.csgraph import connected_components

nodes, subjects, count = settings["design"]["nodes"], settings["design"]["subjects"], settings["permutations"] + 1
rows, columns = np.triu_indices(nodes, 1)
matrices = read_array("networks", np.float32).reshape(subjects, nodes, nodes)
responses = np.maximum(matrices[:, rows, columns], matrices[:, columns, rows])
covariate = read_array("covariates", np.float64).astype(np.float32)


def unit(values):
    centred = values - values.mean(0)
    return centred / np.linalg.norm(centred, axis=0)


def test():
    varies = responses.std(0) > 0
    orders = np.random.default_rng(0).permuted(np.tile(unit(covariate), (count, 1)), axis=1)
    orders[0] = unit(covariate)
    shares = (orders @ unit(responses[:, varies])) ** 2
    draw, edge = np.nonzero(shares > stats.beta.isf(0.005, 0.5, subjects / 2 - 1))
    # One graph holds every permutation's, so that one call finds all the components.
    sources, targets = (draw * nodes + ends[varies][edge] for ends in (rows, columns))
    graph = sparse.coo_matrix((np.ones(len(edge)), (sources, targets)), (count * nodes, count * nodes))
    component = connected_components(graph, directed=False)[1][sources]
    largest = np.zeros(count, int)
    np.maximum.at(largest, draw, np.bincount(component)[component])
    means = shares.mean(1)
    return {"pValue": float(np.mean(means >= means[0])), "largest": int(largest[0])}


compete(test)
