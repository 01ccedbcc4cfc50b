import numpy as np
from scipy import linalg
from timing import median_seconds, serve


def measure(rows, columns):
    generator = np.random.default_rng(1)
    design = generator.standard_normal((rows, columns))
    response = generator.standard_normal(rows)

    def normal_equations():
        factor = linalg.cho_factor(design.T @ design, check_finite=False)
        return linalg.cho_solve(factor, design.T @ response, check_finite=False)

    return {
        "gram": median_seconds(normal_equations),
        "lstsq": median_seconds(lambda: linalg.lstsq(design, response)),
    }


serve(measure)
