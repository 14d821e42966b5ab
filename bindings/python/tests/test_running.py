import dataclasses
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import erade

ENDLESS = 10**9


@pytest.fixture
def grid(small):
    return dataclasses.replace(
        small,
        patients=[40, 20],
        design=[erade.Design("erade", target="rsihr"), erade.Design("rpw")],
        scenario=[
            erade.Scenario(success={"Old": 0.1, "New": 0.1}),
            erade.Scenario(success={"New": 0.7, "Old": 0.3}),
        ],
    )


def check_same_as_local(grid, executor):
    for run, arguments in [(erade.calibrate, {"range": [0.1, 0.6]}), (erade.size, {"power": 0.7})]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", erade.EradeWarning)
            local, spread = run(grid, **arguments), run(grid, **arguments, executor=executor)
        assert (spread, repr(spread), spread.plots()) == (local, repr(local), local.plots())
    for run, arguments in [(erade.simulate, {"trials": 3000, "seed": 5}), (erade.exact, {})]:
        with pytest.warns(erade.EradeWarning) as here:
            local = run(grid, **arguments)
        with pytest.warns(erade.EradeWarning) as there:
            spread = run(grid, **arguments, executor=executor)
        assert (spread.to_json(), repr(spread)) == (local.to_json(), repr(local))
        assert [str(w.message) for w in there] == [str(w.message) for w in here]
    with pytest.raises(erade.InputError) as caught:
        erade.simulate(grid, trials=0, executor=executor)
    assert caught.value.field == "trials"


def test_a_dask_cluster_gives_the_local_results(grid):
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(**options, dashboard_address="127.0.0.1:0") as nodes, Client(nodes) as client:
        check_same_as_local(grid, client)


def test_a_process_pool_gives_the_local_results(grid):
    with ProcessPoolExecutor(2) as pool:
        check_same_as_local(grid, pool)


def test_each_cell_is_one_task(grid):
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *arguments):
            self.tasks += 1
            return super().submit(*arguments)

    with Counting() as pool:
        erade.simulate(grid, trials=1, design="rpw", executor=pool)
        with pytest.raises(erade.InputError, match="no `scenario`"):
            erade.simulate(dataclasses.replace(grid, scenario=[]), executor=pool)
    assert pool.tasks == 2


def test_other_threads_run_and_an_exception_stops_the_work(small):
    ran = threading.Event()
    timer = threading.Timer(0.1, ran.set)

    def watch(fraction):
        if ran.is_set() and fraction > 0:
            raise TimeoutError

    timer.start()
    with pytest.raises(TimeoutError):
        erade.simulate(small, trials=ENDLESS, progress=watch)
    for _ in range(50):
        used = time.process_time()
        time.sleep(0.2)
        if time.process_time() - used < 0.02:
            return
    pytest.fail("the run went on")


def test_ctrl_c_stops_a_run_that_shows_progress(small, tmp_path):
    small.save(tmp_path / "small.toml")
    code = f"""
import signal, erade
signal.signal(signal.SIGINT, signal.default_int_handler)
study = erade.read_study({str(tmp_path / "small.toml")!r})
try:
    erade.simulate(study, trials={ENDLESS}, progress=True)
except KeyboardInterrupt:
    print(erade.simulate(study, trials=7).trials)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as child:
        try:
            assert child.stderr.read(2) == b"\r["
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=30)[0].strip() == b"7"
        finally:
            child.kill()


def test_the_wheel_brings_the_command(script):
    version = subprocess.run([script, "--version"], capture_output=True, text=True, check=True)
    assert version.stdout.split() == ["erade", erade.__version__]
    failed = subprocess.run([script, "theory", "absent.toml"], capture_output=True, text=True)
    assert (failed.returncode, failed.stdout) == (2, "")
    assert "absent.toml" in failed.stderr


def test_progress_ends_at_one(small):
    for executor in (None, ThreadPoolExecutor(1)):
        told = []
        erade.simulate(small, trials=10, progress=told.append, executor=executor)
        assert told == sorted(told)
        assert told[-1] == 1
