from pathlib import Path

import numpy as np
from scipy import linalg
from timing import sample, serve


def processor_flags():
    path = Path("/proc/cpuinfo")
    return path.read_text().split() if path.exists() else []


def measure(rows, columns, label, needs=None):
    if needs and needs not in processor_flags():
        return {"skipped": f"this processor is not known to have {needs}"}
    generator = np.random.default_rng(1)
    design = generator.standard_normal((rows, columns))
    response = generator.standard_normal(rows)

    def normal_equations():
        factor = linalg.cho_factor(design.T @ design, check_finite=False)
        return linalg.cho_solve(factor, design.T @ response, check_finite=False)

    return {
        f"NumPy Gram + Cholesky{label}": sample(normal_equations),
        f"scipy.linalg.lstsq{label}": sample(lambda: linalg.lstsq(design, response), warm=False),
    }


serve(measure)
