"""The published methods, chosen through akrun."""

import subprocess

import pytest

from harness import BUILD, DEADLINE, MM1, MM1K, ROOT, is_near

CORRELATED = ["spectral", "parallel-spectral", "nobm", "nobm-gw", "sbm", "obm"]
OPEN_NETWORK = ROOT / "models/reference/regenerative-open.yaml"


@pytest.mark.parametrize("method", CORRELATED)
def test_a_method_serves_a_whole_run(lab, method):
    row = lab.akrun("-n2", "--method", method, MM1, 0.5).row
    assert row["method"] == method
    assert row["converged"] and is_near(row, 1)
    assert row["half_width"] <= 0.05 * row["estimate"]


@pytest.mark.parametrize("method", CORRELATED)
def test_a_method_serves_one_output(lab, method):
    rows = lab.akrun("-n2", "-D", f"customers.method={method}", MM1K, 0.5, 2).rows
    assert [row["method"] for row in rows] == [method, "auto", "auto"]
    # The chances of 0, 1 and 2 customers are 4/7, 2/7 and 1/7.
    assert all(is_near(row, truth) for row, truth in zip(rows, [4 / 7, 3 / 7, 1 / 7]))


@pytest.mark.parametrize("estimator", ["classical", "fieller", "beale", "jackknife", "tin"])
def test_regenerative_waits_for_every_output(lab, estimator):
    rows = lab.akrun(
        "-n2", "--method=regenerative", "--estimator", estimator, "aknet", OPEN_NETWORK
    ).rows
    assert len(rows) == 5
    for row, truth in zip(rows, [19 / 6, 1, 0.6, 1.5, 0.5]):
        assert row["method"] == "regenerative" and row["discarded"] == 0
        assert row["half_width"] <= 0.05 * row["estimate"] and is_near(row, truth)


def test_one_output_can_ask_for_more_cycles(lab):
    rows = lab.akrun("-n2", "-e30%", "-D", "throughput.min-cycles=3e4", "aknet", OPEN_NETWORK).rows
    assert rows[1]["name"] == "throughput" and rows[1]["observations"] >= 30000


def test_regenerative_does_not_take_a_correlated_series_for_cycles(lab):
    done = lab.akrun("-n2", "--method=regenerative", MM1, 0.5)
    assert "ak_independent" in done.err and is_near(done.row, 1)


def test_a_parameter_reaches_the_method(lab):
    def run(*flags):
        common = ["-n2", "-e50%", "--method=parallel-spectral", "--warmup=0"]
        return lab.akrun(*common, *flags, MM1, 0.5).row

    assert run()["observations"] < 100000 <= run("--first-checkpoint=5e4")["observations"]


def test_parallel_spectral_repeats_to_the_bit(lab):
    first, second = (lab.akrun("-n3", "--method=parallel-spectral", MM1).row for _ in range(2))
    assert first == second


@pytest.mark.parametrize("method", ["auto", "spectral", "obm"])
def test_schrubens_test_serves_any_method(lab, method):
    row = lab.akrun("-n2", "--method", method, "--warmup=schruben", MM1, 0.5).row
    assert row["discarded"] > 2 * 25 and is_near(row, 1)


def test_a_bad_parameter_is_refused_with_the_choices(lab):
    done = lab.akrun("--estimator=best", MM1, status=2)
    assert "best" in done.err and "jackknife" in done.err


def test_the_papers_benchmark_prints_its_table():
    command = [BUILD / "bench/papers", "--trials=2", "estimators"]
    table = subprocess.check_output(command, cwd=ROOT, text=True, timeout=DEADLINE)
    assert len([line for line in table.splitlines() if line.startswith("| ")]) == 5
