"""Four machines and one mechanic, printed for --pipe. It needs nothing of Akaroa's.

    akrun --pipe -- python3 repair_shop.py --seed {seed}

Each line gives the machines that are down and, as its weight, how long that held. In theory the
time average is 0.4666.
"""

import argparse
import random

MACHINES = 4
FAILURE_RATE = 0.1  # of each machine that works
REPAIR_RATE = 1.0

parser = argparse.ArgumentParser(description="A repair shop.")
parser.add_argument("--seed", type=int)
generator = random.Random(parser.parse_args().seed)

down = 0
while True:
    failing = (MACHINES - down) * FAILURE_RATE
    total = failing + (REPAIR_RATE if down > 0 else 0)
    print("down", down, generator.expovariate(total))
    down += 1 if generator.random() < failing / total else -1
