"""A pool at work on loopback: shares, hosts that come and go, and long and past runs."""

import hashlib
import os
import re
import signal
import sqlite3
from contextlib import closing

import pytest

from harness import wait_for
from pools import GOAL, TALLY, Pool, assert_counted_once, shares


@pytest.fixture
def pool(lab):
    return Pool(lab)


def test_the_daemons_need_no_arguments_and_may_start_in_any_order(lab):
    slave = lab.start("akslave")
    slave.wait_to_say("no akmaster runs for this user")
    master = lab.master()
    slave.wait_to_say("registered with akmaster at 127.0.0.1:")
    assert lab.akrun(TALLY).json["run"] == 1
    assert "run 1 ended: converged" in master.err
    assert "another akmaster holds" in lab.run("akmaster").err
    for daemon, name in ((slave, "akslave"), (master, "akmaster")):
        done = daemon.finish(signal.SIGTERM)
        assert done.status == 0
        for line in done.err.splitlines():
            assert re.match(rf"\d{{4}}-\d\d-\d\dT\d\d:\d\d:\d\dZ {name}: \w", line)
    assert not lab.processes() and not list(lab.tmp.iterdir())


def test_a_pool_that_was_named_and_is_gone_is_an_error(lab, pool):
    pool.master.finish(signal.SIGKILL)
    assert "cannot reach akmaster" in lab.akrun("--master", pool.address, TALLY, status=1).err
    assert "no longer running; using a private pool" in lab.akrun(TALLY).err


def test_a_run_waits_for_hosts_and_takes_each_that_joins_at_low_priority(lab, pool):
    akrun = pool.tally()
    akrun.wait_to_say("waiting: the pool has no hosts")
    pool.host("a")
    pool.wait_for_engines("a")
    pool.host("b", "--nice=19")
    engines = pool.wait_for_engines("a", "b")
    assert all(engine["rate"] > 0 for engine in engines.values())
    own = os.getpriority(os.PRIO_PROCESS, 0)
    niceness = sorted(os.getpriority(os.PRIO_PROCESS, pid) for pid in lab.processes("tally"))
    assert niceness == [max(own, 10), 19]
    assert pool.finish(akrun)["hosts"] == ["a", "b"]


def test_runs_share_the_slots_and_one_too_many_waits_and_says_why(pool):
    pool.host("a", slots=2)
    first = pool.tally()
    pool.wait_for_engines("a", "a")
    second = pool.tally()
    pool.wait_for_engines("a", run=1)
    pool.wait_for_engines("a", run=2)
    third = pool.tally()
    third.wait_to_say("waiting: other runs are using all 2 slots")
    assert first.finish(signal.SIGINT).status == 130
    pool.wait_for_engines("a", run=3)
    pool.finish(second)
    pool.finish(third)


def test_akadd_adds_engines_and_drains_a_host(pool):
    pool.host("a", slots=2)
    akrun = pool.tally("-n", 1)
    pool.wait_for_engines("a")
    assert "now asks for 2 engines" in pool.run("akadd", 1).err
    before = pool.wait_for_engines("a", "a")
    pool.run("akadd", "--drain", "a")
    akrun.wait_to_say("every host of the pool is drained")
    pool.host("b")
    pool.wait_for_engines("b")

    pool.master.finish(signal.SIGTERM)
    pool.start_master()
    for name in "ab":
        pool.master.wait_to_say(f"host {name} joined")
    assert {host["name"]: host["drained"] for host in pool.status()["hosts"]} == {"a": 1, "b": 0}
    pool.run("akadd", "--undrain", "a")
    pool.wait_for_engines("a", "b")
    assert "no host 'c'" in pool.run("akadd", "--drain", "c", status=1).err
    assert "run 9 is not under way" in pool.run("akadd", 9, status=1).err
    assert before.keys() < shares(pool.finish(akrun)).keys()


def test_a_run_can_be_detached_attached_cancelled_and_resumed(lab, pool):
    pool.host("a")
    gate = f"--env=TALLY_GATE={pool.gate}"
    assert pool.run("akrun", "--detach", "--seed=5", gate, *GOAL, TALLY).out == "1\n"
    pool.wait_for_engines("a")
    onlooker = pool.start("akrun", "--attach", 1)
    onlooker.wait_to_say("run 1, seed 5")
    assert "run 1 goes on" in onlooker.finish(signal.SIGINT).err
    assert "still under way" in lab.akrun("--resume", 1, status=1).err
    cancelled = lab.akrun("--cancel", 1).json
    assert cancelled["status"] == "interrupted" and not lab.processes("tally")

    pool.gate.touch()
    loose = lab.akrun("--resume", 1).json
    tight = lab.akrun("--resume", 1, "-e", "0.1%").json
    assert shares(cancelled).items() < shares(loose).items() < shares(tight).items()
    assert_counted_once(tight)
    assert tight["outputs"][0]["half_width"] <= 0.001 * tight["outputs"][0]["estimate"]
    assert lab.akrun("--attach", 1).rows == tight["outputs"]
    assert (tight["command"], tight["seed"], tight["hosts"]) == ([str(TALLY)], 5, ["a"])
    assert tight["binary_sha256"] == hashlib.sha256(TALLY.read_bytes()).hexdigest()
    assert tight["settings"]["precision"] == "0.1%"
    assert tight["version"] in lab.run("akmaster", "--version").out


def test_a_lock_step_run_is_resumed_with_its_engines_on_a_host_with_fewer_cores(lab):
    engines = len(os.sched_getaffinity(0)) + 1
    lab.akrun("--reproducible", "--warmup=0", "-n", engines, TALLY)
    resumed = lab.akrun("--resume", 1, "-e", "0.5%").json
    assert resumed["engines"] == engines
    assert_counted_once(resumed)


def test_a_killed_akrun_leaves_a_run_that_can_be_resumed(lab, pool):
    pool.host("a")
    akrun = pool.tally()
    pool.wait_for_engines("a")
    akrun.finish(signal.SIGKILL)
    pool.master.wait_to_say("run 1 ended: interrupted")
    assert 0 in shares(pool.finish(pool.start("akrun", "--json", "--resume", 1)))


def test_a_detached_run_outlasts_a_killed_akmaster(pool):
    pool.run("akrun", "--detach", *GOAL, TALLY)
    pool.master.finish(signal.SIGKILL)
    pool.start_master()
    pool.host("a")
    pool.finish(pool.start("akrun", "--json", "--attach", 1))


def test_akstat_shows_engines_and_past_runs_and_watches_through_a_restart(lab, pool):
    pool.host("a")
    lab.akrun(TALLY)
    akrun = pool.tally()
    pool.wait_for_engines("a", run=2)
    assert re.search(r"replication +host +observations +a second\n +0 +a ", pool.run("akstat").out)
    past = [(run["run"], run["status"]) for run in pool.status("--past")["runs"]]
    assert past == [(2, "running"), (1, "converged")]

    watch = pool.start("akstat", "--watch", "--json", "--interval=0.1")
    wait_for(lambda: watch.out_path.read_text().count("\n") >= 2, "two showings")
    pool.master.finish(signal.SIGTERM)
    watch.wait_to_say("trying again")
    pool.start_master()
    pool.finish(akrun)
    wait_for(lambda: '"runs": []' in watch.out_path.read_text(), "the run to go")
    assert watch.finish(signal.SIGINT).status in (0, 130)

    pool.run("akrun", "--delete", 1)
    pool.master.finish(signal.SIGTERM)
    assert [run["run"] for run in pool.status("--past")["runs"]] == [2]


def test_a_store_of_a_later_format_or_a_damaged_one_is_left_alone(lab, pool):
    pool.master.finish(signal.SIGTERM)
    store = lab.home / "runs.db"
    with closing(sqlite3.connect(store)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (1,)
        database.execute("PRAGMA user_version = 2")
    cases = {store.read_bytes(): "it has format 2", b"x" * 4096: "not a database"}
    for content, message in cases.items():
        store.write_bytes(content)
        assert message in pool.run("akmaster", status=1).err
        assert store.read_bytes() == content
