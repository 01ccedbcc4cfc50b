import numpy as np
from scipy import integrate, stats
from timing import sample, serve


def measure(n, d):
    def job():
        engine = stats.qmc.Sobol(d, seed=1)
        return integrate.qmc_quad(lambda x: x[0], np.zeros(d), np.ones(d), n_estimates=8, n_points=n // 8, qrng=engine)

    return {"scipy.integrate.qmc_quad, vectorised": sample(job)}


serve(measure)
