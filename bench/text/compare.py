"""Usage: compare.py BIN. Values read a second by akanalyse and --pipe, as ratios to mawk's.

Each time is the CPU time of all the processes involved, start-up included, and the least of three.
"""

import json
import os
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

VALUES = 3_000_000
DISTINCT = 60_000  # the text repeats after so many
REPEATS = 3

# A title, a line's format, mawk's arguments, and whether --pipe reads such lines.
CASES = [
    ("6 digits", "%.6g", ["{s += $1} END {print s}"], True),
    ("17 digits", "%.17g", ["{s += $1} END {print s}"], True),
    ("small integers", "%.0f", ["{s += $1} END {print s}"], True),
    ("NAME VALUE", "wait %.6g", ["{s += $2} END {print s}"], True),
    ("4 columns of CSV", "%.6g,%.6g,%.6g,%.6g", ["-F,", "{s += $1+$2+$3+$4} END {print s}"], False),
]


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def rate(command: list[str], is_ours: bool = True) -> float:
    """Values a second. Ours count what the result says that they observed."""
    best = 0.0
    for _ in range(REPEATS):
        start = cpu_seconds()
        done = subprocess.run(command, capture_output=True, check=False)
        seconds = cpu_seconds() - start
        if done.returncode not in (0, 3):
            sys.exit(done.stderr.decode())
        values = VALUES
        if is_ours:
            values = sum(row["observations"] for row in json.loads(done.stdout)["outputs"])
        best = max(best, values / seconds)
    return best


def write_text(path: Path, form: str) -> None:
    generator = random.Random(1)
    width = form.count("%")
    rows = (
        tuple(generator.expovariate(0.25) for _ in range(width)) for _ in range(DISTINCT // width)
    )
    path.write_text("".join(form % row + "\n" for row in rows) * (VALUES // DISTINCT))


def main(programs: Path, folder: Path) -> None:
    os.environ["AKAROA_HOME"] = str(folder / "home")
    text = folder / "values.txt"
    akrun = [str(programs / "akrun"), "--json", "--local", "--pipe", "-n1", "-e1e-9"]
    akrun += [f"--max-observations={VALUES}", "cat", str(text)]
    print(f"{'text':18}{'mawk, M/s':>11}{'akanalyse':>11}{'--pipe':>9}")
    for title, form, program, is_piped in CASES:
        write_text(text, form)
        baseline = rate(["mawk", *program, str(text)], is_ours=False)
        analysed = rate([str(programs / "akanalyse"), "--json", str(text)]) / baseline
        piped = f"{rate(akrun) / baseline:.2f}x" if is_piped else "-"
        print(f"{title:18}{baseline / 1e6:11.1f}{analysed:10.2f}x{piped:>9}", flush=True)


with tempfile.TemporaryDirectory() as scratch:
    main(Path(sys.argv[1]), Path(scratch))
