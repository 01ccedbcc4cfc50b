"""SciPy's sobol_indices on the problems of bench/problems/indices.js. Prints test/fixtures/sobol-indices.json."""
import json

import numpy as np
import scipy
from scipy.stats import sobol_indices, uniform

SEEDS = 20
A = np.array([0, 1, 4.5, 9, 99, 99, 99, 99])[:, None]


def product(means, variances):
    squares = np.array(variances) / np.array(means) ** 2
    whole = np.prod(1 + squares)
    return squares / (whole - 1), squares / (1 + squares) * whole / (whole - 1)


def genz():
    a, ends = np.array([1, 2, 0.5, 1.5]), np.array([0.7, 0.4, 1, 1])
    means = np.expm1(a * ends) / a
    f = lambda x: np.exp(a @ x) * (x[0] < 0.7) * (x[1] < 0.4)
    return f, product(means, np.expm1(2 * a * ends) / (2 * a) - means**2)


def diagonal():
    mean = 0.9**2 / 2
    jump, first, line = mean - mean**2, 0.9**3 / 3 - mean**2, 1 / 12
    f = lambda x: (x[0] + x[1] < 0.9) + x[2]
    return f, np.array([[first, first, line, 0], [jump - first, jump - first, line, 0]]) / (jump + line)


PROBLEMS = {
    "g-function": (
        lambda x: np.prod((abs(4 * x - 2) + A) / (1 + A), axis=0),
        product(np.ones(8), 1 / 3 / (1 + A[:, 0]) ** 2),
    ),
    "Genz discontinuous": genz(),
    "diagonal jump": diagonal(),
}

problems = {}
for name, (f, (first, total)) in PROBLEMS.items():
    d, errors = len(first), {}
    for groups in [2**7, 2**10, 2**13]:
        results = [sobol_indices(func=f, n=groups, dists=[uniform()] * d, random_state=seed) for seed in range(SEEDS)]
        worst = [np.abs([r.first_order - first, r.total_order - total]).max() for r in results]
        errors[groups * (d + 2)] = float(f"{np.median(worst):.2g}")
    problems[name] = {"first": list(first), "total": list(total), "scipyWorstError": errors}
source = f"Closed forms, and the median over {SEEDS} seeds of the worst error of SciPy {scipy.__version__}, by evaluations."
print(json.dumps({"source": source, "problems": problems}))
