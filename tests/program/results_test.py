"""No call destroys what an earlier run wrote, unless it succeeds and was told to replace it."""

import os
import shutil
import signal
import subprocess
import tarfile
import time
import unittest
from pathlib import Path

import h5py
import numpy as np
from program import InFolder, arrays_of, files_of, folder_contents, run, table_of, wait_until

KS = "ks --n 32 --length 22 --dt 0.05 --output-every 0.25"
BLOW_UP = "burgers --n 200 --nu 0 --dt 0.02 --t-end 50 --output-every 0.02"
ENDLESS = "ks --n 64 --t-end 1e9 --log-every 200"


class OwnFiles(InFolder):
    def assert_refused_untouched(self, arguments, words, status=2):
        before = folder_contents()
        self.assertIn(words, run(arguments, status).stderr)
        self.assertEqual(folder_contents(), before)

    def test_another_runs_series_or_log_is_refused_before_either_is_touched(self):
        run(f"{KS} --steps 10 {files_of('a')}")
        shutil.copy("a-c.h5", "early.h5")
        run("--restart a-c.h5 --steps 30")
        run(f"{KS} --steps 30 --seed 2 {files_of('b')}")
        run(f"{KS} --steps 30 {files_of('twin')}")
        for other, words in (
            ("--output b.h5", "not this run's series"),
            ("--output twin.h5", "another run wrote it"),
            ("--log b.csv", "not this run's log"),
        ):
            self.assert_refused_untouched(f"--restart early.h5 --steps 15 {other}", words)

    def test_a_branch_from_an_earlier_checkpoint_keeps_the_first_and_either_goes_on(self):
        run(f"{KS} --steps 10 {files_of('a')}")
        shutil.copy("a-c.h5", "early.h5")
        run("--restart a-c.h5 --steps 30")
        before = folder_contents()
        run("--restart early.h5 --steps 40 --scheme cb2")
        self.assertLessEqual(set(before.values()), set(folder_contents().values()))
        run("--restart a-c.h5.earlier --steps 50")
        run(f"{KS} --steps 50 {files_of('whole')}")
        self.assert_same_records("a", "whole")

    def test_a_failed_run_puts_the_earlier_files_back_and_its_own_can_be_continued(self):
        run(f"burgers --n 200 --nu 0 --dt 0.001 --t-end 0.1 --output-every 0.002 {files_of('a')}")
        before = folder_contents()
        run(f"{BLOW_UP} --output a.h5 --log a.csv --checkpoint c.h5 --checkpoint-every 3", 1)
        for name, contents in before.items():
            self.assertEqual(Path(name).read_bytes(), contents, name)
        own = arrays_of("a.h5.failed")["u"]
        self.assertEqual(len(own), len(table_of("a.csv.failed")))
        run("--restart c.h5 --t-end 50", 1)
        for name, contents in before.items():
            self.assertEqual(Path(name).read_bytes(), contents, name)
        np.testing.assert_array_equal(arrays_of("a.h5.failed")["u"], own)

    def test_a_restart_from_a_failed_run_keeps_the_file_that_was_in_its_way(self):
        run(f"{KS} --steps 50 --seed 2 --output a.h5 --log a.csv")
        before = folder_contents()
        run(f"{KS} --steps 20 --max-steps 12 --checkpoint-every 5 {files_of('a')}", 1)
        run("--restart a-c.h5 --max-steps 99")
        run(f"{KS} --steps 20 {files_of('whole')}")
        self.assert_same_records("a", "whole")
        for name, contents in before.items():
            self.assertEqual(Path(f"{name}.earlier").read_bytes(), contents, name)

    def test_a_restart_that_fails_cuts_nothing(self):
        run(f"{KS} --steps 10 {files_of('a')}")
        shutil.copy("a-c.h5", "early.h5")
        run("--restart a-c.h5 --steps 60")
        before = folder_contents()
        for failure in ("--max-steps 22", "--max-steps 22 --scheme cb2", "--dt 50 --max-steps 11"):
            run(f"--restart early.h5 --steps 99 {failure}", 1)
            for name, contents in before.items():
                self.assertEqual(Path(name).read_bytes(), contents, f"{failure}: {name}")

    def test_a_restart_ends_its_files_where_it_ends_and_keeps_the_longer_ones(self):
        run(f"{KS} --steps 10 {files_of('a')}")
        shutil.copy("a-c.h5", "early.h5")
        run("--restart a-c.h5 --steps 60")
        before = folder_contents()
        run("--restart early.h5 --steps 20")
        run(f"{KS} --steps 20 {files_of('whole')}")
        self.assert_same_records("a", "whole")
        for name in ("a.h5", "a.csv", "a-c.h5"):
            self.assertEqual(Path(f"{name}.earlier").read_bytes(), before[name], name)

    def test_what_was_added_to_a_series_is_kept(self):
        for add in (
            lambda file: file.create_dataset("mean", data=[1, 2]),
            lambda file: file.attrs.create("note", "mine"),
            lambda file: file["u"].attrs.create("units", "m/s"),
        ):
            run(f"{KS} --steps 10 {files_of('a')}")
            with h5py.File("a.h5", "a") as file:
                add(file)
            annotated = Path("a.h5").read_bytes()
            run("--restart a-c.h5 --steps 20")
            self.assertEqual(len(arrays_of("a.h5")["t"]), 5)
            self.assertEqual(Path("a.h5.earlier").read_bytes(), annotated)
            Path("a.h5.earlier").unlink()

    def test_a_log_on_standard_output_is_added_to_it(self):
        Path("job.out").write_text("earlier\n")
        command = '"$IMEXRK" run ks --steps 2 --log /dev/stdout --json >> job.out'
        subprocess.run(command, shell=True, check=True)
        starts = [line[:3] for line in Path("job.out").read_text().splitlines()]
        self.assertEqual(starts, ["ear", "t,s", "0,0", "0.0", "0.0", '{"p'])

    def test_two_interrupts_at_once_still_save(self):
        child = self.start("ks --n 2e6 --t-end 1e9 --log a.csv --checkpoint c.h5")
        wait_until(Path("a.csv").exists)
        for _ in range(2):
            child.send_signal(signal.SIGINT)
            time.sleep(0.001)
        self.assertIn("go on with --restart", child.communicate(timeout=60)[1])

    def test_a_failed_or_killed_run_leaves_the_earlier_checkpoint_and_log(self):
        run(f"{KS} --steps 10 {files_of('a')}")
        before = folder_contents()
        run(f"{KS} --steps 20 --max-steps 9 --checkpoint-every 2 {files_of('a')}", 1)
        self.assertLessEqual(set(before.values()), set(folder_contents().values()))
        child = self.start(f"{ENDLESS} {files_of('a')} --checkpoint-every 100")
        wait_until(lambda: Path("a-c.h5.earlier2").exists())
        child.kill()
        child.wait()
        self.assertLessEqual(set(before.values()), set(folder_contents().values()))

    def test_a_name_that_was_only_inherited_does_not_replace_another_runs_file(self):
        run("ks --steps 2 --checkpoint c.h5 --output u.npy")
        shutil.copy2("c.h5", "mine.h5")
        time.sleep(0.02)  # past a tick of the file system's clock
        run("ks --steps 9 --seed 2 --checkpoint c.h5 --output u.npy")
        theirs = folder_contents()
        run("--restart mine.h5 --steps 4")
        for name in ("c.h5", "u.npy"):
            self.assertEqual(Path(f"{name}.earlier").read_bytes(), theirs[name])

    def test_too_many_snapshots_are_refused_before_the_run(self):
        for end in ("--t-end 2e4", "--steps 200000", "--steps 2e7 --rtol 1e-4"):
            arguments = f"ks --n 8 --dt 0.1 --output a.h5 --output-every 0.1 {end}"
            self.assert_refused_untouched(arguments, "the most that a series holds")
        run("ks --n 8 --dt 0.1 --output a.h5 --output-every 0.2 --steps 200000 --dry-run")


class Release1(InFolder):
    """The archive holds what release 1.0 wrote for the commands below. ks-early.h5 is the
    checkpoint after 12 steps, from which ks went on to 20; `other` has --seed 2."""

    COMMANDS = {
        "ks": KS,
        "channel": "channel --nx 4 --ny 6 --nz 4 --noise .1 --dt 0.02 --output-every 0.04",
        "reacting": "reacting --n 8 --dt 0.01 --output-every 0.02",
    }

    def setUp(self):
        super().setUp()
        with tarfile.open(Path(__file__).parents[1] / "data/release-1.0.tar.xz") as archive:
            for member in archive:
                Path(member.name).write_bytes(archive.extractfile(member).read())

    def run_whole(self, name, *ends):
        run(f"{self.COMMANDS[name]} --steps {ends[0]} {files_of('whole')}")
        for end in ends[1:]:
            run(f"--restart whole-c.h5 --steps {end}")

    def test_every_kind_of_run_is_continued_whole(self):
        for name, ends in (("ks", (12, 20)), ("channel", (4,)), ("reacting", (4,))):
            with self.subTest(name):
                earlier = arrays_of(f"{name}.h5")["u"]
                for end in (26, 30):
                    self.assertNotIn("warning", run(f"--restart {name}-c.h5 --steps {end}").stderr)
                np.testing.assert_array_equal(arrays_of(f"{name}.h5")["u"][: len(earlier)], earlier)
                self.run_whole(name, *ends, 26, 30)
                self.assert_same_records(name, "whole", 1e-9)

    def test_an_earlier_checkpoint_is_continued(self):
        run("--restart ks-early.h5 --steps 30")
        self.run_whole("ks", 12, 30)
        self.assert_same_records("ks", "whole", 1e-9)

    def test_another_runs_files_are_told_by_their_contents(self):
        before = folder_contents()
        for checkpoint in ("ks-c.h5", "ks-early.h5"):
            for other in ("--log other.csv", "--output other.h5 --log new.csv"):
                status = 1 if "early" in checkpoint and "h5" in other else 2
                message = run(f"--restart {checkpoint} --steps 40 {other}", status).stderr
                self.assertRegex(message, "not this run's|another run's")
                for name, contents in before.items():
                    self.assertEqual(Path(name).read_bytes(), contents, name)


class TwoRuns(InFolder):
    def start_first(self):
        first = self.start(f"{ENDLESS} {files_of('a')}")
        wait_until(lambda: Path("a.h5").exists())
        return first

    def test_the_second_is_refused_by_any_name_until_the_first_is_killed(self):
        first = self.start_first()
        Path("link.h5").symlink_to("a.h5")
        for taken in ("--output a.h5", "--output link.h5", "--log ./a.csv", "--checkpoint a-c.h5"):
            self.assertIn("another run is writing", run(f"ks --steps 1 {taken}", 2).stderr)
        first.kill()
        first.wait()
        run(f"ks --steps 1 {files_of('a')}")
        self.assertEqual([name for name in os.listdir() if name.startswith(".")], [])

    def test_a_run_that_is_suspended_keeps_its_files(self):
        self.start_first().send_signal(signal.SIGSTOP)
        self.assertIn("another run is writing", run("ks --steps 1 --output a.h5", 2).stderr)

    def test_a_run_on_another_machine_is_known_by_its_heartbeat(self):
        """The lock is copied as it changes, with another machine's name and no flock on it."""
        self.start_first()
        lock = Path(".b.h5.imexrk-lock")
        lock.write_text("token elsewhere boot/space 1 1 0\n")
        second = self.start("ks --steps 1 --output b.h5")
        beats = set()

        def has_answered():
            beats.update(Path(".a.h5.imexrk-lock").read_text().split()[5:])
            with lock.open("r+") as file:
                file.write(f"token elsewhere boot/space 1 1 {len(beats)}\n")
            return second.poll() is not None

        wait_until(has_answered)
        self.assertIn("process 1 on elsewhere", second.communicate()[1])
        self.assertFalse(Path("b.h5").exists())

    def test_a_run_whose_lock_is_taken_stops_writing(self):
        first = self.start_first()
        Path(".a.h5.imexrk-lock").unlink()
        self.assertIn("lock was removed", first.communicate(timeout=60)[1])
        self.assertEqual(first.returncode, 1)


class Names(InFolder):
    NAMES = ("a.h5", "a.csv", "a-c.h5", "a.npy")

    def run_twice(self):
        run(f"ks --steps 1 {files_of('a')}")
        run("ks --steps 1 --output a.npy")

    def test_a_link_to_a_file_not_yet_made_is_followed(self):
        Path("scratch").mkdir()
        for name in self.NAMES:
            Path(name).symlink_to(f"next-{name}")
            Path(f"next-{name}").symlink_to(f"scratch/{name}")
        for _ in range(2):
            self.run_twice()
            self.assertTrue(all(Path(name).is_symlink() for name in self.NAMES))
            self.assertEqual(set(os.listdir("scratch")), set(self.NAMES))

    def test_a_replaced_file_keeps_its_group_and_permissions(self):
        groups = [4321] if os.getuid() == 0 else set(os.getgroups()) - {os.getgid()}
        group = next(iter(groups), os.getgid())
        for name in self.NAMES:
            Path(name).touch()
            os.chown(name, -1, group)
            os.chmod(name, 0o640)
        self.run_twice()
        for status in map(os.stat, self.NAMES):
            self.assertEqual((status.st_gid, status.st_mode & 0o777), (group, 0o640))
            self.assertGreater(status.st_size, 0)

    def test_the_longest_name_is_written_replaced_and_continued(self):
        name = "n" * 250
        for _ in range(2):
            run(f"ks --steps 1 {files_of(name)}")
        run(f"--restart {name}-c.h5 --steps 2")
        self.assertEqual(len(arrays_of(f"{name}.h5")["t"]), 3)
        self.assertEqual(len(os.listdir()), 3)


if __name__ == "__main__":
    unittest.main()
