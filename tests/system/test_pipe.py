"""akrun --pipe: models that print their observations."""

import re
import signal
import sys

import pytest

from harness import MM1, ROOT, is_near, wait_for

MM1_AWK = ["awk", "-v", "load=0.5", "-f", ROOT / "models/mm1.awk"]


def awk(body):
    return ["--", "awk", "BEGIN { srand({seed}); %s }" % body]


def test_the_awk_example_finds_the_wait_and_its_quantile(lab):
    mean, quantile = lab.akrun("--pipe", "-n2", "--quantile=0.9", *MM1_AWK).rows
    assert mean["name"] == "wait" and is_near(mean, 1)
    assert is_near(quantile, 3.2189)  # 2 ln 5
    assert not mean["notes"]


def test_the_python_example_finds_the_time_average(lab):
    model = [sys.executable, ROOT / "models/repair_shop.py", "--seed", "{seed}"]
    chances = [1, 0.4, 0.12, 0.024, 0.0024]
    truth = sum(down * chance for down, chance in enumerate(chances)) / sum(chances)
    assert is_near(lab.akrun("--pipe", "-n2", *model).row, truth)


@pytest.mark.parametrize(
    "model", [MM1_AWK, awk("for (i = 0; i < 3000; i++) print rand() ^ 8")], ids=["endless", "ends"]
)
def test_a_reproducible_run_repeats_to_the_bit(lab, model):
    first, second = (lab.akrun("--pipe", "--reproducible", "-n3", "-e3%", *model) for _ in "12")
    assert first.rows == second.rows


def test_a_reproducible_run_loses_nothing_of_launches_that_end_ahead_of_their_credit(lab):
    model = lab.script("model", "[ $AKAROA_REPLICATION = 0 ] && sleep 0.2; seq 5000 | head -c -1")
    limits = ["--max-observations=10000", "-e1e-9"]
    done = lab.akrun("--pipe", "--reproducible", "-n2", *limits, model, status=3)
    assert done.row["observations"] == 10000


def test_a_terminating_program_is_repeated_and_its_other_lines_are_counted(lab):
    model = lab.script(
        "model",
        r'printf "Starting\r\nwait 1,5\r\nMean wait: %s" $((10 + AKAROA_REPLICATION % 2))',
    )
    done = lab.akrun("--pipe", "--terminating", "--reproducible", "-n1", model)
    launches = done.row["observations"]
    assert done.row["name"] == "Mean wait"
    assert done.row["estimate"] == pytest.approx(10 + launches // 2 / launches)
    talk, near = done.json["warnings"][-2:]
    counts = [int(re.search(r": (\d+); the first", text)[1]) for text in (talk, near)]
    assert all(launches <= count <= launches + 1 for count in counts)
    assert "'Starting'" in talk and "'wait 1,5', which has a comma" in near
    assert len(done.err.splitlines()) < 8


def test_the_talk_of_engines_that_are_stopped_is_counted(lab):
    done = lab.akrun("--pipe", "--reproducible", "-n3", *awk('print "hi"; for (;;) print rand()'))
    assert done.json["warnings"] == ["lines of the model's own talk: 3; the first was 'hi'"]


def test_a_slow_model_is_heard_and_a_line_cut_by_the_stop_is_not(lab):
    model = lab.script("model", r"printf '100\n200\n600\n7'; exec sleep 1000")
    lab.master()
    lab.slave("--slots=1")
    run = lab.start("akrun", "--json", "--pipe", "-n1", "--warmup=0", model)
    wait_for(
        lambda: any(
            row["observations"] == 3 for each in lab.status()["runs"] for row in each["outputs"]
        ),
        "a checkpoint",
    )
    row = run.finish(signal.SIGINT).row
    assert (row["observations"], row["estimate"]) == (3, 300)
    assert not lab.processes("sleep")


def test_a_line_cut_by_a_crash_is_not_an_observation(lab):
    model = lab.script(
        "model",
        "[ $AKAROA_REPLICATION = 1 ] && printf 1 && kill -SEGV $$\n"
        "echo $((1000 + AKAROA_REPLICATION % 2))",
    )
    done = lab.akrun("--pipe", "--terminating", "--allow-crashes=1", model)
    assert 1000 < done.row["estimate"] < 1001 and done.json["crashed"] == 1


@pytest.mark.parametrize(
    "model, message",
    [
        (awk('print "x 1"; print "x nan"'), "observation 2 of 'x' is NaN"),
        (awk('for (;;) print "x" i++, 1'), "one more than the limit of 2048"),
        (awk('print "nothing here"'), "the first was 'nothing here'"),
        (awk('print "oops" > "/dev/stderr"; exit 4'), "oops"),
        ([MM1], "leave out --pipe"),
    ],
)
def test_a_fault_fails_the_run_and_is_named(lab, model, message):
    assert message in lab.akrun("--pipe", "-n1", *model, status=1).err
