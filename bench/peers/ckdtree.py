"""SciPy's cKDTree on uniform points: seconds to build it and to answer a batch of queries."""
import numpy as np
from scipy.spatial import cKDTree
from timing import sample, serve


def measure(n, d, count, k):
    random = np.random.default_rng(1)
    points, queries = random.random((n, d)), random.random((count, d))
    tree = cKDTree(points)
    return {
        "build": sample(lambda: cKDTree(points), warm=False),
        "query": sample(lambda: tree.query(queries, k), warm=False),
    }


serve(measure)
