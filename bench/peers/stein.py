"""Degree-2 Stein control variates by the normal equations, without and with the leave-one-out error bar."""
import numpy as np
from scipy import linalg
from timing import sample, serve


def measure(n, d):
    points = np.random.default_rng(1).standard_normal((n, d))
    scores = -points
    values = np.sin(points[:, 0])

    def as_written():
        i, j = np.triu_indices(d)
        quadratic = points[:, i] * scores[:, j] + points[:, j] * scores[:, i] + 2.0 * (i == j)
        return np.hstack([np.ones((n, 1)), scores, quadratic])

    def in_place():
        x, s = points.T.copy(), scores.T.copy()
        columns = np.empty((1 + d + d * (d + 1) // 2, n))
        columns[0], columns[1 : d + 1] = 1, s
        for column, i, j in zip(columns[d + 1 :], *np.triu_indices(d)):
            np.multiply(x[i], s[j], out=column)
            column += x[j] * s[i]
            if i == j:
                column += 2
        return columns.T

    def fit(design):
        lower = linalg.cholesky(design.T @ design, lower=True, check_finite=False)
        return lower, linalg.cho_solve((lower, True), design.T @ values, check_finite=False)

    def with_bar(design):
        lower, coefficients = fit(design)
        residuals = values - design @ coefficients
        inverse = linalg.lapack.dtrtri(lower, lower=1)[0]
        whitened = linalg.blas.dtrmm(1.0, inverse, design, side=1, lower=1, trans_a=1, overwrite_b=1)
        leverages = np.einsum("ij,ij->i", whitened, whitened)
        return coefficients[0], np.linalg.norm(whitened @ inverse[:, 0] * residuals / (1 - leverages))

    assert np.allclose(as_written(), in_place())
    return {
        "NumPy as written, no error bar": sample(lambda: fit(as_written())),
        "NumPy in place, no error bar": sample(lambda: fit(in_place())),
        "NumPy in place, leave-one-out error bar": sample(lambda: with_bar(in_place())),
    }


serve(measure)
