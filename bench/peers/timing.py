"""Shared by the Python peers: parameters come as JSON in the first argument, results go out as JSON."""
import json
import sys
import time


def sample(job, budget=0.2, warm=True):
    """The mean processor seconds of as many calls as fill the budget, as in harness.js."""
    if warm:
        job()
    start, calls = time.process_time(), 0
    while (spent := time.process_time() - start) < budget:
        job()
        calls += 1
    return spent / calls


def serve(measure):
    print(json.dumps(measure(**json.loads(sys.argv[1]))))
