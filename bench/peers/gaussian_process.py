"""A Gaussian process with a scale for each input and a nugget, by maximum likelihood, and the integral of its mean."""
import json

import numpy as np
from scipy import linalg, optimize, special
from timing import sample, serve


def fit(points, values):
    n, d = points.shape
    y = (values - values.mean()) / values.std()
    squares = (points.T[:, :, None] - points.T[:, None, :]) ** 2

    def solve(logs):
        kernel = np.exp(-np.tensordot(np.exp(2 * logs[:d]), squares, 1))
        factor = linalg.cho_factor(kernel + np.exp(logs[d]) * np.eye(n), lower=True, check_finite=False)
        return kernel, factor, linalg.cho_solve(factor, y, check_finite=False)

    def loss(logs):
        try:
            kernel, factor, alpha = solve(logs)
        except linalg.LinAlgError:
            return 1e10, np.zeros(d + 1)
        inverse = linalg.lapack.dpotri(factor[0], lower=1)[0]
        inverse = np.tril(inverse) + np.tril(inverse, -1).T
        weights = inverse - n * np.outer(alpha, alpha) / (y @ alpha)
        slopes = -2 * np.exp(2 * logs[:d]) * np.tensordot(squares, weights * kernel, 2)
        value = n * np.log(y @ alpha) + 2 * np.log(factor[0].diagonal()).sum()
        return value, np.append(slopes, np.exp(logs[d]) * weights.trace())

    start = np.append(np.full(d, np.log(2 / np.sqrt(d))), np.log(1e-4))
    logs = optimize.minimize(loss, start, jac=True, method="L-BFGS-B", bounds=[(-7, 4)] * d + [(-28, 2)]).x
    rates = np.exp(logs[:d])
    means = np.sqrt(np.pi) / (2 * rates) * (special.erf(rates * (1 - points)) + special.erf(rates * points))
    return values.mean() + values.std() * means.prod(1) @ solve(logs)[2]


def measure(path, timed=False):
    """`path` names a JSON list of samples on the unit cube, each with `points` and `values`."""
    with open(path) as file:
        samples = [(np.array(each["points"]), np.array(each["values"])) for each in json.load(file)]
    if timed:
        return {"SciPy, a Gaussian kernel by L-BFGS-B": sample(lambda: fit(*samples[0]), warm=False)}
    return {"means": [fit(*each) for each in samples]}


serve(measure)
