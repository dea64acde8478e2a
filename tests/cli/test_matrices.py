"""run --matrix and bench --matrix, with files that SciPy writes and files that people do."""

import numpy as np
import scipy.io
import scipy.sparse
from harness import DATA, Case, needs_data, read_csv

BANNER = "%%MatrixMarket matrix coordinate real symmetric\n"
ROD = BANNER + "3 3 5\n1 1 2\n2 1 -1\n2 2 2\n3 2 -1\n3 3 2\n"
RIGHT = "%%MatrixMarket matrix array real general\n3 1\n0\n0\n4\n"


class Matrices(Case):
    def solved(self, flags="--matrix A.mtx --rhs b.mtx"):
        (result,) = self.json("run --weights x.csv", flags)["results"]
        self.assertLessEqual(result["residual"], 1e-8)
        return np.array([float(row["weight"]) for row in read_csv(self.dir / "x.csv")])

    def test_every_way_to_write_one_matrix(self):
        self.write("b.mtx", RIGHT)
        for text in (
            ROD,
            "\ufeff" + ROD.upper().replace("\n", " \r\n\r\n").replace(" ", "\t"),
            BANNER + "%" + "long " * 999 + "\n3 3 6\n3 3 .2D+01\n1 2 -1\n2 3 -1.0\n2 2 1.5\n1 1 2\n2 2 +5e-1",
            "%%MatrixMarket matrix array integer symmetric\n3 3\n2\n-1\n0\n2\n-1\n2\n",
            "%%MatrixMarket matrix array real general\n3 3\n2\n-1\n0\n-1\n2\n-1\n0\n-1\n2\n",
        ):
            self.write("A.mtx", text)
            np.testing.assert_allclose(self.solved(), [1, 2, 3])

    def test_scipy_writes_unsigned_integers_under_a_name_of_its_own(self):
        scipy.io.mmwrite(self.dir / "A.mtx", scipy.sparse.csr_matrix(np.array([[2, 1], [1, 3]], np.uint32)))
        scipy.io.mmwrite(self.dir / "b.mtx", np.array([[4], [7]], np.uint32))
        np.testing.assert_allclose(self.solved(), [1, 2])

    def test_damage_is_named(self):
        for text, *parts in (
            (ROD[:-6], "4 of its 5"),
            (ROD + "3 1 1\n", "line 8", "more entries"),
            (ROD.replace("3 2 -1", "4 2 -1"), "line 6", "row"),
            (ROD.replace("2 2 2", "2 2 3,5"), "line 5", "3,5"),
            (ROD.replace("2 2 2", "2 2 nan"), "line 5", "finite"),
            (ROD.replace("2 2 2", "2 2 2 0"), "line 5", "too many"),
            (ROD.replace("3 2 -1", "2 3 -1"), "line 6", "both"),
            (ROD.replace("real", "complex"), "line 1", "complex"),
            (ROD.replace("symmetric", "general"), "not symmetric", "one triangle"),
            (ROD.replace("2 2 2", "2 2 -2"), "row 2", "negative"),
            (ROD.replace("symmetric\n3 3", "general\n3 4"), "not square"),
            (ROD.replace("3 3 5", "2000000000 2000000000 5"), "row 4", "absent"),
            ("1,2\n2,1\n", "MatrixMarket"),
        ):
            self.write("A.mtx", text)
            self.refused("run --matrix A.mtx", *parts, memory=200)
        self.write("A.mtx", ROD)
        self.refused("run --matrix A.mtx --rhs A.mtx", "one column of 3")

    def test_negative_curvature_fails_and_saves_nothing(self):
        self.write("A.mtx", ROD.replace("-1", "-3"))
        self.write("b.mtx", RIGHT)
        done = self.call("run --matrix A.mtx --rhs b.mtx --weights x.csv", status=1)
        self.assertIn("positive definite", done.stderr)
        self.assertFalse((self.dir / "x.csv").exists())

    @needs_data
    def test_public_matrices(self):
        for path in DATA.glob("*.mtx"):
            A = scipy.sparse.csr_matrix(scipy.io.mmread(path))
            b = A @ np.ones((A.shape[0], 1))
            scipy.io.mmwrite(self.dir / "b.mtx", b)
            x = self.solved(f"--matrix {path} --rhs b.mtx")
            self.assertLessEqual(np.linalg.norm(A @ x - b[:, 0]), 1e-8 * np.linalg.norm(b))

    def test_diffusion_is_also_a_problem_for_any_length(self):
        report = self.json(
            "run --func diffusion --dim 400 --kappa 50 --n 20 --method chebyshev-dist,chebyshev-iteration"
        )
        self.close(report["problem"]["kappa"], 50, 1e-9)
        first, second = report["results"]
        self.close(first["residual"], second["residual"], 1e-9)
        self.assertLessEqual(first["residual"], 1 / np.cosh(20 * np.log((50**0.5 + 1) / (50**0.5 - 1))))
        self.assertIn("Least time", self.call("bench --func diffusion --dim 400").stdout)
