import math

from scipy import integrate
from timing import sample, serve

FAMILIES = [
    lambda a: lambda x: math.exp(-a * x) * math.cos(x),
    lambda a: lambda x: 1 / (1 + a * x * x),
    lambda a: lambda x: math.log(1 + a + x) * math.sin(3 * x),
]


def measure(count, family):
    def job():
        for k in range(1, count + 1):
            integrate.quad(FAMILIES[family](k / 100), 0, 1, epsabs=0, epsrel=1e-10)

    return {"scipy.integrate.quad with a Python function": sample(job)}


serve(measure)
