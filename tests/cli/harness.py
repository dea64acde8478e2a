"""Runs the real binary in a scratch folder."""

import csv
import functools
import json
import os
import pty
import re
import resource
import select
import signal
import subprocess
import sys
import tempfile
import unittest
from collections import UserString
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("LONGSTEPS", str(ROOT / "build/longsteps"))
SANITIZED = os.environ.get("LONGSTEPS_SANITIZE") == "1"
SAMPLES = ROOT / "tests/samples"
DATA = ROOT.parent / "shared/data"
PATIENCE = 120  # Seconds. It ends a hang, and measures nothing.

needs_data = unittest.skipUnless(DATA.is_dir(), "the public data sets are not here")


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.M | re.S)


def recipe(word):
    """The Python example of the manual that has this word."""
    (code,) = (code for page in ROOT.glob("docs/python*.md") for code in blocks(page, "python") if word in code)
    return code


def strict_json(text):
    def refuse(word):
        raise ValueError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


class Word(UserString):
    """An argument that is not split at its blanks."""


def words(arguments):
    """A string is split at blanks; a path or a number is one word."""
    return [word for part in arguments for word in (part.split() if isinstance(part, str) else [str(part)])]


def cap(megabytes):
    return lambda: resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20, megabytes << 20))


@functools.cache
def workspace_at_load():
    """The MB that some builds of OpenBLAS take before the program starts."""
    done = subprocess.run([BINARY, "--version"], capture_output=True, preexec_fn=cap(64), timeout=PATIENCE)
    return 128 if done.stderr.startswith(b"OpenBLAS") else 0


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.dir = Path(folder.name)

    def write(self, name, content):
        path = self.dir / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def read(self, name):
        return (self.dir / name).read_text()

    def call(self, *arguments, status=0, stdin=b"", memory=None, stdout=subprocess.PIPE):
        """`memory` caps the process's data, in MB. ASan cannot run under such a cap."""

        done = subprocess.run(
            [BINARY, *words(arguments)],
            cwd=self.dir,
            input=stdin,
            stdout=stdout,
            stderr=subprocess.PIPE,
            timeout=PATIENCE,
            preexec_fn=cap(memory + workspace_at_load()) if memory and not SANITIZED else None,
        )
        done.stdout, done.stderr = (done.stdout or b"").decode(), done.stderr.decode()
        self.assertEqual(done.returncode, status, f"{arguments}: {done.stderr}")
        return done

    def python(self, code, status=0):
        done = subprocess.run(
            [sys.executable, "-c", code], cwd=self.dir, capture_output=True, text=True, timeout=PATIENCE
        )
        self.assertEqual(done.returncode, status, f"{code}\n{done.stderr}")
        return done

    def json(self, *arguments, **options):
        document = strict_json(self.call(*arguments, "--format json", **options).stdout)
        self.assertEqual(document["format_version"], 1)
        return document

    def refused(self, arguments, *parts, **options):
        done = self.call(*([arguments] if isinstance(arguments, str) else arguments), status=2, **options)
        self.assertEqual(done.stdout, "")
        for part in parts:
            self.assertIn(part, done.stderr)

    def interrupted(self, arguments, sign):
        """Presses Ctrl-C once the progress line on a terminal shows `sign`. Returns the JSON."""
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        with subprocess.Popen(
            [BINARY, *words([arguments, "--format json"])],
            cwd=self.dir,
            stdout=subprocess.PIPE,
            stderr=theirs,
            env={**os.environ, "TERM": "xterm"},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            shown = b""
            while sign.encode() not in shown and select.select([ours], [], [], 60)[0]:
                shown += os.read(ours, 4096)
            process.send_signal(signal.SIGINT)
            output = process.communicate(timeout=PATIENCE)[0]
        self.assertIn(sign.encode(), shown)
        self.assertEqual(process.returncode, 130)
        return strict_json(output)

    def reference_problem(self, row):
        """The flags for a row of a reference table. Its standardised problems have centred columns and no intercept."""
        path = DATA / row["file"]
        if "--standardize" in row["flags"]:
            table = np.loadtxt(path, delimiter=";" if ";" in path.read_text() else ",", skiprows=1)
            table[:, :-1] -= table[:, :-1].mean(axis=0)
            np.savetxt(path := self.dir / "centred.csv", table, delimiter=",")
        return [row["flags"], *(["--data", path] if row["file"] else [])]

    def close(self, actual, expected, relative):
        self.assertLessEqual(abs(actual - expected), relative * abs(expected), f"{actual} is not {expected}")
