"""The same results on any workers, whatever happens to them."""

import multiprocessing
import sys
from functools import partial

import psutil
import pytest

from hil.errors import InputError, RigError
from hil.studies import stopping
from hil.studies.journal import JOURNAL, Journal
from hil.studies.progress import Progress
from hil.studies.runner import Runner, Status
from hil.studies.workers import Workers, hire
from tests.support.runs import scenario
from tests.support.studies import AT_A_GROUP, radio_results_in, written


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """It stops by epsilon, and not at the first look."""
    base = scenario(
        10, {"national_values": {"T_NVCONTACT": 1}}, AT_A_GROUP, radio={"jitter_ms": 120}
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stopping, "_FIRST_LOOK", 8)
        yield written(tmp_path_factory.mktemp("study"), scenario=base, alpha=0.2, epsilon=0.25)


@pytest.fixture(scope="module")
def alone(study):
    (result,) = results = radio_results_in(study.parent / "alone", study)
    assert 8 < len(result.runs) < 20 and 0 < result.reaction_probability.value < 1
    return results


def midway(action):
    done = []

    def watch(status):
        if status.done >= 3 and not done:
            done.append(action())

    return watch, done


def test_two_workers_of_which_one_is_killed(study, alone, tmp_path):
    others = set(multiprocessing.active_children())
    watch, killed = midway(lambda: (set(multiprocessing.active_children()) - others).pop().kill())
    assert radio_results_in(tmp_path, study, hire(2, None), watch) == alone
    assert killed and set(multiprocessing.active_children()) <= others


def test_a_dask_cluster_that_loses_a_worker(study, alone, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, local_directory=str(tmp_path)
    ) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += "--host 127.0.0.1 --nthreads 1 --no-nanny --no-dashboard".split()
        workers = [psutil.Popen([*command, "--local-directory", tmp_path]) for _ in range(2)]
        try:
            cluster.wait_for_workers(2, timeout=120)
            watch, killed = midway(workers[0].kill)
            found = radio_results_in(tmp_path, study, hire(None, cluster.scheduler_address), watch)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert killed and found == alone


def test_a_study_resumes_from_a_journal_that_a_kill_cut_short(study, alone, tmp_path):
    lines = (study.parent / "alone" / JOURNAL).read_bytes().splitlines(keepends=True)
    (tmp_path / JOURNAL).write_bytes(b"".join(lines[:-2]) + lines[-2][:50])
    seen = []
    assert radio_results_in(tmp_path, study, watch=seen.append) == alone
    assert len(seen) == 2
    assert radio_results_in(tmp_path, study, watch=pytest.fail) == alone


def test_another_study_or_another_file_is_refused_and_left_alone(tmp_path):
    Journal(tmp_path, "one").close()
    with pytest.raises(InputError, match="another study"):
        Journal(tmp_path, "two")
    (tmp_path / JOURNAL).write_text("mine")
    with pytest.raises(InputError, match="not a study's journal"):
        Journal(tmp_path, "one")
    assert (tmp_path / JOURNAL).read_text() == "mine"


def test_a_job_that_fails_is_named_and_the_others_are_kept(tmp_path):
    journal = Journal(tmp_path, "study")
    jobs = {"seed 1": partial(int, "1"), "seed 2": partial(int, "two")}
    with pytest.raises(RigError, match="seed 2 failed: ValueError"):
        Runner(Workers(), journal).results("runs", jobs, int)
    journal.close()
    assert list(journal.results) == ["seed 1"]


def test_a_scheduler_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install 'dask\[distributed\]'"):
        hire(None, "tcp://127.0.0.1:1")


def test_the_time_left_comes_from_the_pace_since_the_first_result(monkeypatch, capsys):
    clock = iter([0, 0, 30, 40])
    with monkeypatch.context() as patch:
        patch.setattr("hil.studies.progress.monotonic", lambda: next(clock))
        progress = Progress()
        for done in (50, 51, 56):
            progress.show(Status("runs", done, 100, 2))
    assert capsys.readouterr().err.splitlines()[-1] == "runs: 56 of 100, 0:01:28 left"
