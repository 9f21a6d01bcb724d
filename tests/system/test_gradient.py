"""aknet --gradient under akrun."""

import csv

import pytest

from harness import ROOT, is_near

NETWORK = ROOT / "models/reference/closed-3x5.yaml"
EXACT = {
    "one.queue-length": 1.364231,
    "one.derivative": -1.915030,
    "two.derivative": 1.251710,
    "three.derivative": 1.522771,
}


def test_the_measure_and_its_derivatives_reach_the_precision(lab):
    rows = lab.akrun("-n2", "-e1%", "aknet", "--gradient", NETWORK, "--set=gradient=no").rows
    assert [row["name"] for row in rows] == list(EXACT)
    for row in rows:
        assert is_near(row, EXACT[row["name"]])
        assert row["half_width"] <= 0.01 * abs(row["estimate"])


def test_threads_do_not_change_the_result(lab):
    alone, team = (
        lab.akrun("-n1", "--reproducible", "aknet", NETWORK, f"--threads={count}").rows
        for count in (1, 2)
    )
    assert alone == team


def test_a_derivative_of_zero_does_not_hold_the_run(lab):
    """A lone job away from home makes 80/85 and 58/85 visits, however fast its home is."""
    lone = ["--set=job.population=1", "--set=measures=response-time"]
    rows = lab.akrun("-n1", "aknet", NETWORK, *lone).rows
    two, three = 80 / 85, 58 / 85
    exact = [two / 0.8 + three / 0.6, 0, -two / 0.8**2, -three / 0.6**2]
    assert [row["estimate"] for row in rows] == pytest.approx(exact, abs=0.02)


def test_each_engine_writes_a_matrix_of_its_own(lab):
    lab.akrun("-n2", "--reproducible", "aknet", NETWORK, "--matrix=out.csv")
    assert sorted(path.name for path in lab.work.glob("*.csv")) == ["out.1.csv", "out.csv"]
    with open(lab.work / "out.csv") as file:
        states = list(csv.DictReader(file))
    assert len({(state["jobs.one"], state["jobs.two"]) for state in states}) == len(states) == 21
    assert sum(float(state["probability"]) for state in states) == pytest.approx(1)
    for name in ("one", "two", "three"):
        total = sum(float(state[f"derivative.{name}"]) for state in states)
        assert total == pytest.approx(EXACT[f"{name}.derivative"], rel=0.1)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["--set=job.population=500"], "125751 states; the limit for gradients is 3000"),
        (["--set=one.service={distribution: constant, mean: 1}"], "exponential stations"),
        (["--matrix=missing/out.csv"], "No such file or directory"),
        (["--matrix=notes.txt"], "it holds something else"),
        (["--set=gradient=no", "--threads=2"], "need --gradient"),
        (["--regenerative"], "do not come from regenerative cycles"),
    ],
)
def test_refusals(lab, arguments, message):
    notes = lab.write("notes.txt", "keep this")
    done = lab.run("aknet", NETWORK, *arguments)
    assert done.status == 2 and message in done.err
    assert notes.read_text() == "keep this"
