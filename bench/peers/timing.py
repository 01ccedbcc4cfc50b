"""Shared by the Python peers: parameters come as JSON in the first argument, results go out as JSON."""
import json
import sys
import time


def best_seconds(job, budget=1.0, least=3):
    samples = []
    while len(samples) < least or sum(samples) < budget:
        start = time.perf_counter()
        job()
        samples.append(time.perf_counter() - start)
    return min(samples)


def serve(measure):
    print(json.dumps(measure(**json.loads(sys.argv[1]))))
