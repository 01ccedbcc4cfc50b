from pathlib import Path

import numpy as np
from scipy import linalg
from timing import best_seconds, serve


def processor_flags():
    path = Path("/proc/cpuinfo")
    return path.read_text().split() if path.exists() else []


def measure(rows, columns, needs=None):
    if needs and needs not in processor_flags():
        return {"skipped": f"this processor is not known to have {needs}"}
    generator = np.random.default_rng(1)
    design = generator.standard_normal((rows, columns))
    response = generator.standard_normal(rows)

    def normal_equations():
        factor = linalg.cho_factor(design.T @ design, check_finite=False)
        return linalg.cho_solve(factor, design.T @ response, check_finite=False)

    return {
        "gram": best_seconds(normal_equations, 0.5),
        "lstsq": best_seconds(lambda: linalg.lstsq(design, response), least=2),
    }


serve(measure)
