"""Models, Makefiles, settings and scripts written for Akaroa2. They are in akaroa2/."""

import itertools
import os
import re
import subprocess

import pytest

from building import make_install, pkg_config, succeed
from harness import BUILD, ROOT, SANITIZERS, is_near, wait_for

SOURCES = ROOT / "tests/system/akaroa2"
PREFIX = BUILD / "akaroa2"
HEADERS = ["akaroa.H", "akaroa/distributions.H", "akaroa/ak_message.H"]


def make_command(prefix):
    return ["env", "MAKEFLAGS=", "make", "-s", "-f", SOURCES / "Makefile", f"VPATH={SOURCES}",
            f"AKAROA={prefix}", f"CC=gcc {' '.join(SANITIZERS)}", f"CXX=g++ {' '.join(SANITIZERS)}"]


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("akaroa2")
    subprocess.run(make_command(PREFIX), cwd=folder, check=True)
    return folder


def akrun(lab, *arguments, **options):
    return lab.akrun("-n2", "--reproducible", *arguments, **options)


@pytest.mark.parametrize("model, truths", [
    ("queue", [0.5]), ("host", [0.5]), ("own_names", [7.5]), ("two_rates", [20, 3.5])])
def test_old_models_and_link_lines_work(lab, models, model, truths):
    rows = akrun(lab, f"./{model}", cwd=models).rows
    assert [row["name"] for row in rows] == [str(i + 1) for i in range(len(truths))]
    assert all(map(is_near, rows, truths)), rows


def test_independent_observations_have_no_warm_up(lab, models):
    assert akrun(lab, models / "own_names").row["discarded"] == 0


def test_a_message_reaches_the_user(lab, models):
    assert "throwing 10 dice\n" in akrun(lab, models / "two_rates").err


@pytest.mark.parametrize("compiler", ["gcc -xc -std=c89", "g++ -xc++ -std=c++98"])
def test_headers_work_in_any_order_with_no_include_path(lab, compiler):
    folder = os.path.relpath(PREFIX / "include", lab.work)
    for number, order in enumerate(itertools.permutations(HEADERS)):
        lab.write(f"{number}.c", "".join(f'#include "{folder}/{name}"\n' for name in order * 2))
    succeed(lab, *compiler.split(), "-fsyntax-only", "-Wall", "-Wextra", "-Wpedantic", "-Werror",
            *lab.work.glob("*.c"))


def test_an_undeclared_parameter_is_explained(lab):
    lab.write("model.c", "#include <akaroa.H>\nint main(void) { AkParamObservation(2, 1); }")
    succeed(lab, "gcc", "model.c", *pkg_config(lab, "akaroa2"))
    done = lab.akrun("./a.out", status=1)
    assert "parameter 2 is observed" in done.err and "AkDeclareParameters" in done.err


def test_a_script_cuts_the_table_and_chains_states(lab, models):
    wrapper = lab.script("wrapper", f"{models / 'two_rates'}\ntrue")
    done = succeed(lab, SOURCES / "chain", "-n", "2", "-p", "0.1", "-d", wrapper)
    counts, estimates, deltas, states = zip(*(line.split() for line in done.out.splitlines()))
    assert counts == ("2", "2", "2")
    assert all(3 < float(value) < 4 for value in estimates) and max(map(float, deltas)) <= 0.4
    assert len(set(states)) == 3 and all(re.fullmatch(r"\d+:\d+", state) for state in states)


def test_a_state_fixes_the_streams(lab, models):
    first, again, other = (
        succeed(lab, "akrun", "-n1", "--reproducible", "-r", state, models / "queue").out
        for state in ("48:933588178", "48:933588178", "49:933588178"))
    assert first == again != other


def test_the_settings_file_is_found_and_obeyed(lab, models):
    lab.write("Akaroa", "# old settings\nRelError = 0.1\n\nConfidence = 0.90\n"
                        "AnalysisMethod = BatchMeans\nMaxTransientObs = 1000000\n"
                        "parameter 2 {\n    RelError = 0.002\n}\n")
    done = akrun(lab, "-D", "Confidence=0.99", models / "two_rates")
    assert [(row["method"], row["confidence"]) for row in done.rows] == [("nobm", 0.99)] * 2
    assert done.rows[1]["half_width"] <= 0.002 * done.rows[1]["estimate"]
    assert "MaxTransientObs" in done.err


def test_akadd_adds_engines_to_a_run_on_a_named_host(lab, models):
    lab.master()
    lab.slave("--slots=3")
    host = lab.status()["hosts"][0]["name"]
    lab.start("akrun", "-n", "1", "-H", host, "-e", "1e-9", "nice", models / "queue")
    wait_for(lambda: lab.processes("queue"), "the first engine")
    succeed(lab, "akadd", "-s", lab.status()["runs"][0]["run"], "-n", "1")
    wait_for(lambda: len(lab.processes("queue")) == 2, "the second engine")


def test_the_installed_prefix_needs_no_setting(lab):
    new, old = lab.work / "new", lab.work / "old"
    done = make_install(lab, "install-akaroa2", f"PREFIX={new}", f"AKAROA2_PREFIX={old}")
    assert done.status == 0, done
    assert f"-L{old}/lib" in pkg_config(lab, "akaroa2", new / "lib")
    succeed(lab, *make_command(old), "queue")
    bare = {"PATH": "/usr/bin:/bin", "AKAROA_RUN_SEED": "1",
            "AKAROA_OPTIONS": "--json --reproducible"}
    assert is_near(succeed(lab, "./queue", env=bare).row, 0.5)
    assert succeed(lab, old / "bin/akrun", "--json", "./queue", env=bare).row["converged"]


def test_the_stand_in_libraries_are_kept_out_of_a_shared_folder(lab):
    done = make_install(lab, "install-akaroa2", f"PREFIX={lab.work}", f"AKAROA2_PREFIX={lab.work}/")
    assert done.status != 0 and "a folder of its own" in done.err
    assert not (lab.work / "lib/libfl.a").exists()
