"""Outputs, signals and limits: nothing is lost, and every failure has a cause."""

import os
import pty
import resource
import select
import shutil
import signal
import subprocess
import unittest
from pathlib import Path

from harness import BINARY, PATIENCE, SANITIZED, Case, strict_json

is_root = unittest.skipUnless(os.geteuid() == 0, "only root can set this up")


class Shell(Case):
    def sh(self, script, status=0):
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", script],
            cwd=self.dir,
            capture_output=True,
            text=True,
            env={**os.environ, "ls": BINARY},
            timeout=PATIENCE,
        )
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertEqual([name for name in os.listdir(self.dir) if name.startswith(".longsteps")], [])
        return done


class Outputs(Shell):
    def test_a_stop_at_step_zero_replaces_nothing(self):
        self.write("w.csv", "precious")
        report = self.interrupted("run --func logistic --k 24 --schedule straightforward --weights w.csv", "step")
        self.assertEqual((report["results"][0]["status"], self.read("w.csv")), ("interrupted", "precious"))

    def test_a_closed_pipe_loses_only_itself(self):
        self.sh("$ls run --func logistic --k 12 --trace - --output r.json --weights w.csv | head -2")
        self.assertEqual(strict_json(self.read("r.json"))["results"][0]["n"], 4095)
        self.assertEqual(len(self.read("w.csv").splitlines()), 51)
        self.sh("$ls gen --k 18 --plot p.svg | head -1")
        self.assertIn("</svg>", self.read("p.svg"))

    def test_one_failed_output_spares_the_others(self):
        self.write("p.svg", "precious")
        self.refused("gen --k 5 --plot p.svg --output /dev/full", "space")
        self.assertEqual(self.read("p.svg"), "precious")

    def test_a_failed_rename_undoes_the_others(self):
        self.write("a.json", "precious")
        self.sh(
            "mkfifo in; (exec 3>in; mkdir w.csv; echo 1,2 >&3) & "
            "$ls run --func quadratic --data in --output a.json --trace t.csv --weights w.csv",
            status=2,
        )
        self.assertEqual(self.read("a.json"), "precious")
        self.assertFalse((self.dir / "t.csv").exists())

    def test_descriptors_are_written_where_they_stand(self):
        self.write("log", "first\n")
        self.sh(
            "ln -s /dev/fd/1 link; g='gen --k 1 --format text --output'; $ls $g /dev/fd/1 >>log; "
            "$ls $g /dev/fd/3 3>>log; $ls $g /proc/self/fd/4 4>>log; $ls $g link >>log"
        )
        self.assertEqual(self.read("log"), "first\n" + "1.5\n" * 4)
        self.sh("$ls gen --output s.json --plot /dev/fd/3 3>&-", status=2)

    def test_a_redirection_counts_as_an_output(self):
        self.assertIn("same file", self.sh("$ls run --func huber --weights out >out", status=2).stderr)
        self.write("d.csv", "1,2\n")
        self.sh("$ls run --func huber --data d.csv >>d.csv", status=2)
        self.assertEqual(self.read("d.csv"), "1,2\n")

    def test_closed_descriptors_are_not_reused(self):
        self.sh("echo 1,2 | $ls run --func huber --data - --output r.json 2>&-")
        self.assertEqual(strict_json(self.read("r.json"))["problem"]["rows"], 1)
        self.sh("$ls gen --plot p.svg >&-", status=2)

    @is_root
    def test_a_file_keeps_its_owner_and_may_be_another_users(self):
        os.chown(self.write("s.txt", "old"), 1234, 1234)
        self.call("gen --k 1 --output s.txt")
        self.assertEqual((self.read("s.txt"), (self.dir / "s.txt").stat().st_uid), ("1.5\n", 1234))
        shutil.copy(BINARY, self.dir / "longsteps")
        for folder_mode in (0o1777, 0o755):
            self.write("s.txt", "a longer old text").chmod(0o666)
            self.dir.chmod(folder_mode)
            self.sh("setpriv --reuid 4321 --regid 4321 --clear-groups ./longsteps gen --k 1 --output s.txt")
            self.assertEqual((self.read("s.txt"), (self.dir / "s.txt").stat().st_uid), ("1.5\n", 1234))

    def test_a_mounted_file_is_written(self):
        if subprocess.run(["unshare", "-rm", "true"], capture_output=True).returncode != 0:
            self.skipTest("no mount namespaces here")
        self.sh("touch a b.txt; unshare -rm sh -c 'mount --bind a b.txt && $ls gen --k 1 --output b.txt'")
        self.assertEqual(self.read("a"), "1.5\n")

    def test_names_cannot_steer_the_terminal(self):
        path = self.write("a\x1b[2J\u009b.csv", "x,y\u009b\u202e\n1,2\n")
        for done in (self.call("run --func huber --data", path), self.call("gen --steps", path, status=2)):
            self.assertIn("[2J", done.stderr)
            self.assertFalse(set(done.stderr) & set("\x1b\u009b\u202e"))


class Signals(Case):
    def on_terminal(self, script, sign, keys):
        """Types once the terminal shows `sign`. Returns all that it showed."""
        child, terminal = pty.fork()
        if child == 0:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            os.chdir(self.dir)
            os.execvpe("bash", ["bash", "-c", script], {**os.environ, "ls": BINARY})
        shown = b""
        try:
            while select.select([terminal], [], [], PATIENCE)[0] and (more := os.read(terminal, 4096)):
                shown += more
                if sign.encode() in shown and keys:
                    keys = keys[os.write(terminal, keys) :]
        except OSError:  # The other end has closed.
            pass
        os.close(terminal)
        os.waitpid(child, 0)
        self.assertIn(sign.encode(), shown)
        return shown.decode()

    def test_ctrl_c_stops_a_shell_loop_after_the_report(self):
        shown = self.on_terminal(
            "for i in 1 2; do $ls run --func logistic --k 22; echo next; break; done", "step", b"\x03"
        )
        self.assertIn("interrupted", shown)
        self.assertNotIn("next", shown)

    def test_any_long_work_shows_progress(self):
        self.on_terminal("$ls gen --k 24 --digits 900 --output /dev/null", "MB written", b"\x03")
        self.on_terminal("mkfifo d; $ls bench --func huber --data d", "reading d", b"\x03")

    def test_an_ignored_interrupt_stays_ignored(self):
        os.mkfifo(self.dir / "in")
        with subprocess.Popen(
            [BINARY, "gen", "--steps", "in", "--format", "text"],
            cwd=self.dir,
            stdout=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),
        ) as process:
            with open(self.dir / "in", "w") as pipe:
                process.send_signal(signal.SIGINT)
                pipe.write("1.5")
            self.assertEqual((process.communicate()[0], process.returncode), (b"1.5\n", 0))

    def test_design_falls_back_on_a_theorem_when_no_proof_comes_in_time(self):
        design = self.json("design --n 64 --kappa 20 --criterion dist --time-limit 0")
        self.assertEqual(design["status"], "time-limit")
        self.assertLessEqual(design["guarantees"][0]["factor"], design["best_built_in"]["factor"] * 1.00001 + 1e-12)


class Limits(Shell):
    @unittest.skipIf(SANITIZED, "ASan cannot run under a cap")
    def test_every_cap_on_address_space_gives_an_answer_or_a_cause(self):
        statuses = set()
        for megabytes in range(70, 330, 13):
            for arguments in ("design --n 4", "run --func logistic --rows 9000 --threads 8"):
                done = subprocess.run(
                    [BINARY, *arguments.split(), "--output", "out"],
                    cwd=self.dir,
                    capture_output=True,
                    timeout=PATIENCE,
                    preexec_fn=lambda cap=megabytes << 20: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)),
                )
                statuses.add(done.returncode)
                self.assertTrue(done.returncode == 0 or b"memory" in done.stderr or done.returncode == 127, done.stderr)
                self.assertLessEqual(set(os.listdir(self.dir)), {"out"})
        self.assertEqual(statuses - {127}, {0, 2})  # 127 is the loader's, before the program starts.

    def test_a_thread_that_cannot_start_is_an_error(self):
        if b"libomp.so" in Path(BINARY).read_bytes():
            self.skipTest("LLVM's OpenMP reports this itself, and aborts")
        done = self.sh("OMP_STACKSIZE=200000G $ls design --n 3 --threads 2 --output d.json", status=2)
        self.assertIn("thread", done.stderr)

    def test_a_far_target_is_refused_in_little_memory(self):
        self.refused("certify --target 1e-10", "255", memory=100)

    def test_the_environment_cannot_derail_bench(self):
        self.assertIn("right", self.sh("BENCHMARK_LIST_TESTS=true $ls bench --filter huber/1000/right").stdout)

    def test_only_a_close_flag_is_suggested(self):
        for typed in ("verify --plot", "run --nonnegative"):
            self.assertNotIn("did you mean", self.call(typed, status=2).stderr)
        self.refused("gen --kapa 3", "did you mean --kappa")
