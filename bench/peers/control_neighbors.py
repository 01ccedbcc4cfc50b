"""Control neighbours as the slides compute them: the cells are measured with n² random points."""
import time

import numpy as np
from scipy.spatial import cKDTree
from timing import serve

BLOCK = 250_000


def measure(n, d):
    random = np.random.default_rng(1)
    points = random.random((n, d))
    values = np.sin(points[:, 0])
    start = time.process_time()
    tree = cKDTree(points)
    residual = np.mean(values - values[tree.query(points, 2)[1][:, 1]])
    blocks = [values[tree.query(random.random((BLOCK, d)))[1]].mean() for _ in range(n * n // BLOCK)]
    assert abs(residual + np.mean(blocks) - (1 - np.cos(1))) < 0.01
    return {"n² queries on cKDTree": time.process_time() - start}


serve(measure)
