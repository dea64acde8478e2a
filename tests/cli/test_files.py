"""Users' data files, saved weights, and the limits."""

import bz2
import gzip
import lzma
import re
import shlex

import numpy as np

from harness import DATA, SAMPLES, SANITIZED, Case, Word, needs_data, read_csv

LOGISTIC = "run --func logistic --l2 1e-3 --k 2"


class Expected(Case):
    def check(self, folder):
        rows = read_csv(folder / "expected.csv")
        self.assertGreater(len(rows), 8)
        for row in rows:
            arguments = ["run --k 3", *map(Word, shlex.split(row["flags"])), "--data", folder / row["file"]]
            with self.subTest(row["file"], flags=row["flags"]):
                # Where a row has both a refusal and an answer either will do, and we refuse.
                if row.get("refusal_names"):
                    parts = re.split("[:;] ", row["refusal_names"])
                    self.refused(arguments, row["file"], *parts)
                    continue
                problem = self.json(*arguments, memory=1000)["problem"]
                self.assertEqual((problem["rows"], problem["cols"]), (int(row["rows"]), int(row["cols"])))
                self.assertTrue(1 <= problem["L"] / float(row["L"]) <= 1.02)
                self.assertAlmostEqual(problem["fstar"], float(row["fstar"]), delta=1e-11)

    def test_faults_reported_against_other_tools(self):
        self.check(SAMPLES / "reported")

    def test_awkward_samples(self):
        self.check(SAMPLES)

    @needs_data
    def test_public_data_sets(self):
        self.check(DATA)


class Streams(Case):
    def test_archives_and_encodings_are_told_by_content(self):
        plain = (SAMPLES / "plain.svm").read_bytes()
        forms = [plain.decode().encode(encoding) for encoding in ("utf-16", "utf-8-sig", "utf-32")]
        for pack in (gzip.compress, bz2.compress, lzma.compress):
            forms += [pack(plain), pack(plain[:25]) + pack(plain[25:]), pack(forms[0]), pack(plain) + b"\n"]
        for form in forms:
            self.write("data.csv", form)
            for source in ("data.csv", "-"):
                self.close(self.json(LOGISTIC, "--data", source, stdin=form)["problem"]["fstar"], 0.412002926556, 1e-11)

    def test_text_that_is_not_utf8_is_refused_until_its_encoding_is_named(self):
        text = "d\u00e9bit,y\n1,2\n2,4\n" + "3,6\n" * 40000
        flags = "run --func quadratic --data d.csv --gap 1e-20"
        for name, encoding in (("WINDOWS-1252", "cp1252"), ("UTF-16BE", "utf-16-be")):
            self.write("d.csv", text.encode(encoding))
            self.refused(flags, "--encoding")
            self.call(flags, "--weights w.csv --encoding", name)
            (row,) = read_csv(self.dir / "w.csv")
            self.assertEqual((row["feature"], round(float(row["weight"]), 6)), ("d\u00e9bit", 2))
            self.call(flags, "--init w.csv --encoding", name)
        self.refused(flags + " --encoding klingon", "iconv -l")
        self.write("d.csv", text.encode() + b"# caf\xe9\n4,8\n")
        self.refused(flags, "line 40004", "not UTF-8")
        self.refused(flags + " --encoding ASCII", "line 1:", "not ASCII")
        self.refused(LOGISTIC + " --data -", "line 50001", stdin=b"1 1:1\n" * 50000 + b"0 1:2 # \xe9\n0 1:2\n")

    def test_two_spellings_of_an_accent_are_one_category(self):
        self.write("d.csv", "town,y\nOrl\u00e9ans,1\nLyon,2\nOrle\u0301ans,3\n")
        self.assertEqual(self.json("run --func quadratic --data d.csv --categorical town")["problem"]["cols"], 2)

    def test_a_damaged_archive_is_an_error(self):
        text = "".join(f"{i % 2} 1:{i}\n" for i in range(5000)).encode()
        for pack in (gzip.compress, bz2.compress, lzma.compress):
            whole = pack(text)
            for end in (len(whole) // 2, -1):
                self.refused(LOGISTIC + " --data -", "truncated", stdin=whole[:end])
            self.refused(LOGISTIC + " --data -", stdin=whole[:-6] + bytes([whole[-6] ^ 255]) + whole[-5:])

    def test_one_line_says_what_was_inferred(self):
        (line,) = self.call(
            LOGISTIC, "--data - --drop-missing", stdin=b"a,ill\n1,no\n?,no\n2,Yes\n"
        ).stderr.splitlines()
        for part in ("2 rows x 1 feature", "header", "ill", "positive class", "Yes", "1 row"):
            self.assertIn(part, line)

    def test_wild_scales_and_ids_are_pointed_out(self):
        rows = "".join(f"{1000 + i},{i * 7 % 5 / 1000},{i % 2}\n" for i in range(50))
        notes = self.call(LOGISTIC, "--data -", stdin=f"id,dose,y\n{rows}".encode()).stderr
        self.assertIn("--standardize", notes)
        self.assertIn("--drop", notes)

    def test_unreadable_files(self):
        self.refused(LOGISTIC + " --data absent", "--data", "absent")
        self.refused(LOGISTIC + " --data .", "--data")
        self.refused("run --func huber --steps absent", "--steps", "absent")


class Weights(Case):
    def setUp(self):
        super().setUp()
        random = np.random.default_rng(1)
        self.a = random.normal([5, -300], [0.1, 40], (60, 2))
        self.b = self.a @ [2, 0.01] + random.normal(7, 0.1, 60)
        self.save("train.csv", '=cmd(),"b, c",y', self.a[:40], self.b[:40])

    def save(self, name, header, *columns):
        np.savetxt(self.dir / name, np.column_stack(columns), delimiter=",", header=header, comments="")

    def weights(self):
        return [float(row["weight"]) for row in read_csv(self.dir / "w.csv")]

    def test_they_apply_to_the_original_columns_and_to_a_test_file(self):
        self.save("test.csv", '"b, c",y,=cmd()', self.a[40:, 1], self.b[40:], self.a[40:, 0])
        report = self.json(
            "run --func quadratic --data train.csv --standardize --intercept --tol 1e-13",
            "--weights w.csv --test test.csv",
        )
        a = np.column_stack([self.a, np.ones(60)])
        best = np.linalg.lstsq(a[:40], self.b[:40], rcond=None)[0]
        np.testing.assert_allclose(self.weights(), best, rtol=1e-9)
        self.close(report["results"][0]["test_loss"], ((a[40:] @ best - self.b[40:]) ** 2).mean() / 2, 1e-9)
        self.assertEqual([row["feature"] for row in read_csv(self.dir / "w.csv")], ["'=cmd()", "b, c", "intercept"])

    def test_a_resumed_run_goes_on_where_it_stopped(self):
        for flags in ("", "--standardize", "--standardize --intercept"):
            run = "run --func huber --data train.csv --method constant " + flags
            self.call(run, "--n 3 --weights half.csv")
            self.close(
                self.json(run, "--n 2 --init half.csv")["results"][0]["f"],
                self.json(run, "--n 5")["results"][0]["f"],
                1e-10,
            )

    def test_their_columns_and_rows_may_be_rearranged(self):
        self.write("w.csv", "note;Weight;Feature\nx;0,5;b, c\n;-2;'=cmd()\n")
        self.call("run --func huber --data train.csv --n 0 --init w.csv --weights out.csv")
        self.assertEqual([float(row["weight"]) for row in read_csv(self.dir / "out.csv")], [-2, 0.5])

    def test_categories_carry_over_to_weights_and_test_files(self):
        self.write("a.csv", "site,y\nnorth,1\nSouth,2\nsouth,4\n")
        self.write("b.csv", "y,site\n4,south\n3,west\n")
        run = "run --func quadratic --categorical site --label y --method constant"
        done = self.call(run, "--data a.csv --tol 1e-13 --weights w.csv --test b.csv --format json")
        self.assertIn("'west' in column 'site' is not in the training data", done.stderr)
        self.assertIn('"test_loss":2.25', done.stdout)
        saved = {row["feature"]: round(float(row["weight"]), 9) for row in read_csv(self.dir / "w.csv")}
        self.assertEqual(saved, {"site=South": 2, "site=north": 1, "site=south": 4})
        self.close(self.json(run, "--data b.csv --init w.csv --n 0")["results"][0]["f"], 2.25, 1e-9)

    def test_weights_saved_by_number_fit_columns_that_now_have_names(self):
        self.write("w.csv", "feature,weight\n1,2\n2,3\n")
        for text in (
            "# a b y\n1 1 5\n",
            "@relation r\n@attribute a real\n@attribute b real\n@attribute y real\n@data\n1,1,5",
        ):
            report = self.json("run --func quadratic --n 0 --init w.csv --data -", stdin=text.encode())
            self.assertEqual(report["results"][0]["f"], 0)

    def test_weights_for_other_columns_are_refused(self):
        self.write("w.csv", "feature,weight\nheight,1\n")
        self.refused("run --func huber --data train.csv --init w.csv", "w.csv", "height")

    def test_a_libsvm_test_file_keeps_the_training_indices_and_classes(self):
        self.write("train", "2 0:1\n1 1:1\n")
        self.write("test", "1 1:1\n1 1:2 9:5\n1 1:-1\n1 1:3\n")
        self.assertEqual(
            self.json(LOGISTIC, "--data train --test test --first-index 0")["results"][0]["test_accuracy"], 0.75
        )


class Limits(Case):
    def test_sizes_are_refused_before_memory_is_taken(self):
        for arguments, part in (
            ("gen --n 33554433", "33554432"),
            ("run --func huber --dim 2e9", "--dim"),
            ("run --func huber --dim 1e12", "--dim"),
            ("run --func logistic --rows 1e9 --dim 1e6", "--rows"),
            ("certify --k 24", "verify"),
            ("design --n 65", "64"),
        ):
            self.refused(arguments, part, memory=300)

    def test_a_tight_cap_on_memory_gives_an_answer_or_an_error(self):
        for arguments in ("certify --k 3", "design --n 2", "run --func logistic"):
            self.call(arguments, memory=200)
            if not SANITIZED:
                self.refused(arguments, "memory", memory=100)

    def test_an_endless_line_is_refused(self):
        self.refused(
            LOGISTIC + " --data -",
            "line 2",
            "limit",
            stdin=gzip.compress(b"1 1:1\n" + b"1" * (70 << 20), 1),
            memory=600,
        )

    def test_too_many_columns_are_refused(self):
        self.refused(LOGISTIC + " --data -", "limit", stdin=b"1," * 2_200_000 + b"1\n", memory=600)

    def test_deep_json_is_refused(self):
        for command in ("gen --steps -", "verify -"):
            self.refused(command, "64", stdin=b'{"a":' + b"[" * 1_000_000, memory=300)
