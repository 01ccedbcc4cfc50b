"""SciPy's cKDTree on uniform points: seconds to build it and to answer a batch of queries."""
import numpy as np
from scipy.spatial import cKDTree
from timing import best_seconds, serve


def measure(n, d, count, k):
    random = np.random.default_rng(1)
    points, queries = random.random((n, d)), random.random((count, d))
    tree = cKDTree(points)
    return {
        "build": best_seconds(lambda: cKDTree(points), budget=0.5, least=1),
        "query": best_seconds(lambda: tree.query(queries, k), budget=0.5, least=1),
    }


serve(measure)
