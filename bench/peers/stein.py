import numpy as np
from scipy import linalg
from timing import best_seconds, serve


def measure(n, d):
    points = np.random.default_rng(1).standard_normal((n, d))
    scores = -points
    values = np.sin(points[:, 0])

    def estimate():
        i, j = np.triu_indices(d)
        quadratic = points[:, i] * scores[:, j] + points[:, j] * scores[:, i] + 2.0 * (i == j)
        design = np.hstack([np.ones((n, 1)), scores, quadratic])
        return linalg.lstsq(design, values)[0][0]

    return {"lstsq": best_seconds(estimate)}


serve(measure)
