"""Seconds for NumPy to read the first columns of a CSV and average them."""
import json
import sys
import time

import numpy as np

job = json.loads(sys.argv[1])
start = time.perf_counter()
np.loadtxt(job["path"], delimiter=",", skiprows=1, usecols=range(job["columns"])).mean(axis=0)
print(json.dumps({"loadtxt": time.perf_counter() - start}))
