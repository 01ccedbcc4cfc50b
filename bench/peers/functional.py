"""Control functionals with a Gaussian kernel: from the formula as it is written, and rearranged for speed."""
import numpy as np
from scipy import linalg
from scipy.spatial import distance
from timing import sample, serve

PROBES = 48


def measure(n, dimension, lengthScale, nugget):
    generator = np.random.default_rng(1)
    points = generator.standard_normal((n, dimension))
    values = np.sin(points[:, 0] + points[:, 1])
    x, u = points / lengthScale, -points * lengthScale

    def as_written():
        z = distance.cdist(x, x, "sqeuclidean")
        cross = u @ x.T
        gaps = cross.diagonal()[:, None] - cross
        return np.exp(-z) * (2 * dimension - 4 * z + 2 * (gaps + gaps.T) + u @ u.T)

    def rearranged():
        squares, along = (x * x).sum(1)[:, None], (x * u).sum(1)[:, None]
        ones = np.ones((n, 1))
        # k0 = exp(-z) (2d - 4z + 2 (u - v).(x - y) + u.v), and each factor is one matrix product.
        matrix = np.hstack([2 * x, -squares, ones]) @ np.hstack([x, ones, -squares]).T
        np.exp(matrix, out=matrix)
        own = dimension - 4 * squares + 2 * along
        matrix *= np.hstack([8 * x - 2 * u, u - 2 * x, own, ones]) @ np.hstack([x, u, ones, own]).T
        return matrix

    def estimate(build, diagonal):
        matrix = build()
        matrix[np.diag_indices(n)] += nugget * matrix.diagonal().mean()
        lower = linalg.cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)
        solved = linalg.cho_solve((lower, True), np.column_stack([np.ones(n), values]), check_finite=False)
        weights = solved[:, 0] / solved[:, 0].sum()
        value = weights @ values
        residuals = (solved[:, 1] - value * solved[:, 0]) / (diagonal(lower) - weights * solved[:, 0])
        return value, np.linalg.norm(weights * residuals)

    def exact(lower):
        inverse = linalg.lapack.dtrtri(lower, lower=1, overwrite_c=1)[0]
        return np.einsum("ij,ij->j", inverse, inverse)

    def sampled(lower):
        signs = generator.choice([-1.0, 1.0], (n, PROBES))
        return (linalg.solve_triangular(lower, signs, lower=True, trans="T", check_finite=False) ** 2).mean(1)

    assert np.allclose(as_written(), rearranged())
    return {
        f"NumPy {name}, {bar} leave-one-out": sample(lambda: estimate(build, diagonal), warm=False)
        for name, build in [("as written", as_written), ("rearranged", rearranged)]
        for bar, diagonal in [("exact", exact), ("sampled", sampled)]
    }


serve(measure)
