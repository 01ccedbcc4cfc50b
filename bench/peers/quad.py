import math

from scipy import integrate
from timing import sample, serve


def measure(count):
    def job():
        for k in range(1, count + 1):
            integrate.quad(lambda x: math.exp(-k * x / 100) * math.cos(x), 0, 1, epsabs=0, epsrel=1e-10)

    return {"scipy.integrate.quad with a Python function": sample(job)}


serve(measure)
