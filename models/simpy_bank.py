"""A bank with two tellers, in SimPy: the M/M/2 queue at load 0.5.

    akrun -e 5% -- /usr/bin/python3 simpy_bank.py

In theory a customer waits for 1/3 of a minute, and 1/3 of the customers wait at all.
"""

from typing import Any, Iterator

import akaroa
import simpy  # type: ignore  # Debian's SimPy 3 has no annotations

TELLERS = 2
MEAN_GAP = 1.0  # minutes between arrivals
MEAN_SERVICE = 1.0

wait = akaroa.steady("wait")
delayed = akaroa.steady("delayed")
arrivals = akaroa.stream("arrivals")
services = akaroa.stream("services")
environment = simpy.Environment()
tellers = simpy.Resource(environment, TELLERS)


def customer() -> Iterator[Any]:
    arrived = environment.now
    with tellers.request() as turn:
        yield turn
        wait.observe(environment.now - arrived)
        delayed.observe(environment.now > arrived)
        yield environment.timeout(services.exponential(MEAN_SERVICE))


def door() -> Iterator[Any]:
    while akaroa.running():
        yield environment.timeout(arrivals.exponential(MEAN_GAP))
        environment.process(customer())


environment.run(until=environment.process(door()))
