"""The program under mpirun, against the program alone."""

import json
import os
import random
import signal
import subprocess
import time
import unittest
from pathlib import Path

import h5py
import numpy as np
from program import PROGRAM, InFolder, arrays_of, files_of, run, table_of, wait_until

CHANNEL = "channel --nx 24 --nz 20 --noise 0.2 --stats-every 1"
EPSILON = np.finfo(float).eps

# Each is run with a fixed step and under error control. The last number is dt times the norm of A.
CASES = [
    ("ks --n 13", 0.02, 1e2),
    ("ks --n 3001 --length 30", 0.01, 2e7),
    ("ks --n 3001 --length 10", 0.01, 2e7),
    ("ks --n 20001 --registers 1", 0.02, 1e2),
    ("ks --space spectral --n 24 --length 22", 0.02, 1),
    ("burgers --space spectral --n 9000 --scheme cb4 --init random", 1e-4, 1),
    ("burgers --n 2000 --advection weno5", 2e-4, 1e2),
    ("burgers --n 11 --nu 1", 0.02, 1e2),
    ("reacting --n 101", 0.05, 1),
    ("vdp", 0.01, 1),
    (f"{CHANNEL} --ny 11", 0.02, 1e3),
    ("channel --nx 8 --nz 1 --ny 130 --re-tau 50 --init turbulent", 1e-3, 1e5),
]


def is_shared(problem):
    """A spectral run needs an FFTW that was built for this MPI."""
    return "spectral" not in problem or bool(os.environ["HAS_FFTW_MPI"])


def command(ranks, arguments):
    return [os.environ["MPIEXEC"], "-n", str(ranks), PROGRAM, "run", *arguments.split()]


def run_on(ranks, arguments, status=0, **how):
    done = subprocess.run(
        command(ranks, arguments), capture_output=True, text=True, timeout=120, **how
    )
    assert done.returncode == status, f"{arguments}: {done.stderr}"
    return done


def result(ranks, arguments, **how):
    """The final field and the summary; on 0 ranks, without mpirun."""
    arguments += " --output u.npy --json"
    done = run_on(ranks, arguments, **how) if ranks else run(arguments)
    return np.load("u.npy"), json.loads(done.stdout)


def gap(found, expected):
    return np.abs(found - expected).max() / max(np.abs(expected).max(), 1)


def pids_of(pid):
    """The ranks among a process's descendants."""
    if Path(f"/proc/{pid}/comm").read_text() == "imexrk\n":
        return [pid]
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    return [
        rank for path in lists for child in path.read_text().split() for rank in pids_of(int(child))
    ]


class Answers(InFolder):
    def compare(self, ranks):
        for problem, dt, stiffness in CASES:
            if ranks > 1 and not is_shared(problem):
                self.assertIn("FFTW", run_on(ranks, problem, 2).stderr)
                continue
            for control in ("", " --rtol 1e-5"):
                with self.subTest(problem=problem, control=control):
                    arguments = f"{problem} --dt {dt} --steps 5{control}"
                    expected, alone = result(0, arguments)
                    found, together = result(ranks, arguments)
                    self.assertEqual(together["ranks"], ranks)
                    for key in ("steps", "rejected", "registers", "solves"):
                        self.assertEqual(together[key], alone[key])
                    # The error is rounded to single precision, so a step may differ by that.
                    is_same_time = together["t"] == alone["t"]
                    allowed = 200 * EPSILON * stiffness
                    self.assertLess(gap(found, expected), allowed + 1e-6 * (not is_same_time))

    def test_one_rank(self):
        self.compare(1)

    def test_two_ranks(self):
        self.compare(2)

    def test_three_ranks(self):
        self.compare(3)

    def test_five_ranks(self):
        self.compare(5)


class Files(InFolder):
    def test_a_run_restarts_on_other_ranks(self):
        for problem in (
            "ks --n 101 --cfl 0.05",
            f"ks {'--space spectral' * is_shared('spectral')} --n 200 --rtol 1e-4 --norm max",
            "reacting --n 50",
            f"{CHANNEL} --ny 13",
        ):
            with self.subTest(problem=problem):
                run(f"{problem} --steps 2 {files_of('a')}")
                run("--restart a-c.h5 --steps 4")
                run("--restart a-c.h5 --steps 6")
                run_on(3, f"{problem} --steps 2 {files_of('b')}")
                run_on(5, "--restart b-c.h5 --steps 4")
                run("--restart b-c.h5 --steps 6")
                self.assert_same_records("a", "b", 1e-11)
        self.assertEqual(len(os.listdir()), 8, os.listdir())

    def test_the_library_of_files_works_on_a_part_of_the_world(self):
        solver = PROGRAM.parent / "tests/mpi/mpi_files"
        for ranks, *arguments in (("5", "0.1"), ("3", "0.2", "c.h5")):
            subprocess.run([os.environ["MPIEXEC"], "-n", ranks, solver, *arguments], check=True)
        exact = np.exp(-np.multiply.outer([0.1, 0.2], np.arange(22).reshape(11, 2)))
        np.testing.assert_allclose(arrays_of("u.h5")["u"], exact, atol=1e-6)
        np.testing.assert_array_equal(table_of("u.csv")[:, 1], [100, 200])

    def test_a_channel_is_refined(self):
        run_on(2, f"{CHANNEL} --ny 20 --steps 2 --checkpoint c.h5")
        finer = "--restart c.h5 --checkpoint d.h5 --refine --nx 30 --ny 41 --stretch 1 --steps 3"
        self.assertLess(gap(result(5, finer)[0], result(0, finer)[0]), 1e-12)

    def test_fields_are_read_and_written_in_every_format(self):
        for name in ("u0.npy", "u0.csv", "u0.h5"):
            run_on(3, f"ks --n 5000 --seed 7 --steps 0 --output {name}")
            expected = result(0, "ks --n 5000 --seed 7 --steps 0")[0]
            np.testing.assert_array_equal(result(2, f"ks --init {name} --steps 0")[0], expected)
        run_on(3, f"{CHANNEL} --ny 7 --steps 0 --output together:3.csv")
        run(f"{CHANNEL} --ny 7 --steps 0 --output alone.csv")
        self.assert_same_table("together:3.csv", "alone.csv", 1e-11)

    def test_any_folder_that_works_on_one_rank_works_on_many(self):
        run(f"ks --steps 4 {files_of('alone')} --output-every 0.04")
        for folder in ("ufs:results", "nfs:/a:b", "/".join(["f" * 200] * 5)):
            Path(folder).mkdir(parents=True)
            run_on(3, f"ks --steps 2 {files_of(folder + '/a')} --output-every 0.04")
            run_on(2, f"--restart {folder}/a-c.h5 --steps 4")
            self.assert_same_records(f"{folder}/a", "alone", 1e-11)

    def test_the_first_rank_reads_pipes_for_all(self):
        run("ks --n 300 --seed 5 --steps 0 --output u0.csv")
        expected = result(0, "ks --init u0.csv --steps 2")[0]
        for option, text in (("init", Path("u0.csv").read_text()), ("config", "init = u0.csv")):
            found = result(3, f"ks --{option} /dev/stdin --steps 2", input=text)[0]
            self.assertLess(gap(found, expected), 1e-12)

    def test_threads_work_within_ranks(self):
        for problem in ("ks --n 90000", "channel --nx 48 --nz 48 --ny 40 --noise 0.1"):
            found, summary = result(2, f"{problem} --steps 2 --threads 2")
            self.assertEqual(summary["threads"], 2)
            self.assertLess(gap(found, result(0, f"{problem} --steps 2")[0]), 1e-12)


class Failures(InFolder):
    def test_each_is_told_once(self):
        np.save("bad.npy", np.r_[np.ones(99), np.nan])
        for arguments, status, words in (
            ("ks --n 5", 2, "too many ranks for the grid"),
            ("ks --n 2", 2, "too many ranks for the grid"),
            ("channel --ny 5", 2, "use at most 2 ranks"),
            ("ks --space spectral --n 125", 2, "must be even" if is_shared("spectral") else "FFTW"),
            ("ks --scheme esdirk436", 2, "cannot be shared"),
            ("ks --wrong", 2, "unknown option"),
            ("ks --init bad.npy", 2, "on rank 2, cannot read 'bad.npy'"),
            ("ks --output absent/u.npy", 2, "cannot write"),
            ("burgers --nu 0 --dt 0.1 --t-end 50", 1, "not finite"),
        ):
            with self.subTest(arguments=arguments):
                self.assertEqual(run_on(3, arguments, status).stderr.count(words), 1)

    def test_a_full_disk_on_one_rank_leaves_the_checkpoint_whole(self):
        run("ks --n 3e6 --steps 0 --checkpoint c.h5")
        before = Path("c.h5").read_bytes()
        restart = command(1, "--restart c.h5 --steps 1")
        limited = [":", "-n", "1", "prlimit", "--fsize=20000000", *restart[3:]]
        done = subprocess.run(restart + limited, capture_output=True, text=True, timeout=120)
        self.assertIn("cannot write 'c.h5'", done.stderr)
        self.assertTrue(Path("c.h5").read_bytes() == before)
        self.assertEqual(os.listdir(), ["c.h5"])

    def launch(self, arguments):
        logged = Path("log.csv").stat().st_size
        launcher = subprocess.Popen(command(3, arguments), stderr=subprocess.PIPE, text=True)
        self.addCleanup(launcher.wait)
        self.addCleanup(launcher.terminate)
        wait_until(lambda: Path("log.csv").stat().st_size > logged + 200)
        return launcher

    def assert_checkpoint_is_sound(self, problem):
        with h5py.File("c.h5") as saved:
            end = f" --steps {int(saved.attrs['progress'][16]) + 1}"
        self.assertLess(
            gap(result(0, "--restart c.h5" + end)[0], result(0, problem + end)[0]), 1e-9
        )

    def test_a_killed_rank_leaves_the_last_checkpoint_whole(self):
        problem, chance = "burgers --n 50000", random.Random(1)
        run(f"{problem} --steps 1 --log log.csv --checkpoint c.h5 --checkpoint-every 1")
        for victim in range(3):
            launcher = self.launch("--restart c.h5 --t-end 1e4")
            time.sleep(0.02 * chance.random())
            os.kill(pids_of(launcher.pid)[victim], signal.SIGKILL)
            launcher.communicate(timeout=60)
            self.assertNotEqual(launcher.returncode, 0)
            self.assert_checkpoint_is_sound(problem)

    def test_a_signal_to_one_rank_stops_all_with_a_checkpoint(self):
        run("burgers --steps 1 --log log.csv --checkpoint c.h5")
        launcher = self.launch("--restart c.h5 --t-end 1e9 --log-every 20")
        os.kill(pids_of(launcher.pid)[-1], signal.SIGTERM)
        self.assertEqual(launcher.communicate(timeout=60)[1].count("go on with --restart"), 1)
        self.assert_checkpoint_is_sound("burgers")


class Slurm(InFolder):
    def test_tasks_that_cannot_join_are_refused_and_one_task_does_not_start_mpi(self):
        step = {**os.environ, "SLURM_JOB_ID": "7", "SLURM_STEP_ID": "0", "SLURM_NTASKS": "2"}
        refused = run("ks --output u.npy", 2, env={**step, "SLURM_STEP_NUM_TASKS": "2"})
        self.assertIn("srun --mpi=pmix", refused.stderr)
        self.assertEqual(os.listdir(), [])
        unusable = {"OMPI_MCA_pml": "absent", "PMI_RANK": "0", "PMI_FD": "99"}
        run("ks --steps 1", env={**step, **unusable, "SLURM_STEP_NUM_TASKS": "1"})

    def test_the_script_queues_itself_again_and_restarts(self):
        """With stand-ins for Slurm's commands, and a time limit that comes after a few steps."""
        stand_ins = {
            "srun": """shift; "$MPIEXEC" -n 2 "$@" & job=$!
                if [ -n "$LIMITED" ]; then
                    until [ -s flow.h5 ]; do sleep 0.05; done
                    kill $(cut -d ' ' -f 4 .flow.h5.imexrk-lock)
                fi
                wait $job""",
            "scontrol": 'echo "$@" > requeued',
        }
        for name, text in stand_ins.items():
            Path(name).write_text(f"#!/bin/sh\n{text}\n")
            Path(name).chmod(0o755)
        job = {"SLURM_CPUS_PER_TASK": "1", "SLURM_JOB_ID": "7", **os.environ}
        job["PATH"] = f"{os.getcwd()}:{PROGRAM.parent}:{job['PATH']}"
        script = Path(__file__).parents[2] / "examples/slurm.sh"
        small = "--re-tau 50 --nx 8 --ny 8 --nz 8 --t-end 1e5".split()
        subprocess.run([script, *small], env={**job, "LIMITED": "yes"}, check=True, timeout=60)
        self.assertEqual(Path("requeued").read_text(), "requeue 7\n")
        Path("requeued").unlink()
        with h5py.File("flow-checkpoint.h5") as saved:
            end = str(int(saved.attrs["progress"][16]) + 3)
        subprocess.run([script, "--steps", end], env=job, check=True, timeout=60)
        self.assertIn(f"in {end} steps", Path("last-run.txt").read_text())
        self.assertFalse(Path("requeued").exists())


class OnGpu(InFolder):
    def setUp(self):
        super().setUp()
        if "NVIDIA driver" in (message := run_on_gpu_or_say_why()) or "no CUDA device" in message:
            self.skipTest(message)

    def test_every_kind_of_problem_gives_the_result_of_the_cpu(self):
        for problem in (
            "ks --n 900",
            "ks --n 9000 --registers 1 --rtol 1e-6",
            "ks --n 300 --length 10 --solver cusparse",
            "burgers --n 200 --advection weno5 --cfl 0.3",
            "ks --space spectral --n 120 --cfl 0.1",
            "channel --nx 20 --nz 16 --ny 7 --noise 0.2",
        ):
            with self.subTest(problem=problem):
                on_cpu = problem.replace("--solver cusparse", "")
                expected = result(0, f"{on_cpu} --steps 2")[0]
                run_on(2, f"{problem} --steps 1 --device cuda --checkpoint c.h5 --log log.csv")
                self.assertLess(gap(result(3, "--restart c.h5 --steps 2")[0], expected), 1e-9)


def run_on_gpu_or_say_why():
    words = [PROGRAM, "run", "ks", "--steps", "0", "--device", "cuda"]
    return subprocess.run(words, capture_output=True, text=True).stderr


if __name__ == "__main__":
    unittest.main()
