"""DRSC with ARPACK and scikit-learn's k-means."""
import numpy as np
from contestant import compete, read_array, settings
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import eigsh
from sklearn.cluster import KMeans

dtype = np.dtype(settings["dtype"])
indptr, indices = read_array("indptr"), read_array("indices")
n, k = len(indptr) - 1, settings["k"]
adjacency = csr_matrix((np.ones(len(indices), dtype), indices, indptr), shape=(n, n))


def drsc():
    scale = np.ones(n, dtype)
    for _ in range(2):
        degrees = scale * (adjacency @ scale)
        scale /= np.sqrt(degrees + degrees.mean())
    entries = np.repeat(scale, np.diff(indptr)) * scale[indices]
    start = np.random.default_rng(0).standard_normal(n).astype(dtype)
    values, vectors = eigsh(csr_matrix((entries, indices, indptr), shape=(n, n)), k + 1, tol=settings["tolerance"], v0=start)
    points = vectors * values
    points /= np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-12)
    return {"labels": KMeans(k, n_init=10, random_state=0).fit(points).labels_}


compete(drsc)
