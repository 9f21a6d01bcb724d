"""One replication of M/M/1 at load 0.9 in SimPy: simpy_mm1.py SEED CUSTOMERS."""

import random
import sys
from typing import Any, Iterator

import simpy  # type: ignore  # Debian's SimPy 3 has no annotations

random.seed(int(sys.argv[1]))
CUSTOMERS = int(sys.argv[2])
environment = simpy.Environment()
server = simpy.Resource(environment)
waits: list[float] = []


def customer() -> Iterator[Any]:
    arrived = environment.now
    with server.request() as turn:
        yield turn
        waits.append(environment.now - arrived)
        yield environment.timeout(random.expovariate(1))


def door() -> Iterator[Any]:
    for _ in range(CUSTOMERS):
        yield environment.timeout(random.expovariate(0.9))
        environment.process(customer())


environment.process(door())
environment.run()
print(sum(waits) / len(waits))
