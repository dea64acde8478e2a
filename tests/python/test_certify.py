"""certify on methods that are written as code."""

import contextlib
import itertools
import pickle

import longsteps as ls
import numpy as np
from harness import Case
from methods import fista, gradient_descent


def swallowing(x0, gradient):
    g = gradient(x0)
    with contextlib.suppress(Exception):
        if g[0] > 1:
            return x0
    return x0 - g


def swallowing_a_ufunc(x0, gradient):
    with contextlib.suppress(Exception):
        return x0 - np.tanh(gradient(x0))
    return x0 - gradient(x0)


class Code(Case):
    def test_a_schedule_is_certified_for_what_it_was_made_for(self):
        s = ls.schedule(n=5, prox=True)
        worst = ls.certify(s, every_step=True)
        self.close(worst.upper, 1 / (4 * sum(s)), 1e-6)
        self.close(worst.prefixes[0].upper, ls.certify([s[0]], prox=True).upper, 1e-6)

    def test_no_assumption_is_lost_on_the_way(self):
        s = ls.schedule("constant", n=2, prox=True)
        s.save(self.dir / "s.json")
        for method in (s, ls.certify(s).certificate, ls.load(self.dir / "s.json")):
            self.close(ls.certify(method, criterion="gap").upper, 1 / 8, 1e-6)
            self.close(ls.certify(method, prox=False).upper, 1 / 10, 1e-6)
        self.assertTrue(ls.certify(s, criterion="grad").certificate.assumes.prox)
        found = ls.design(2, gradient_error=0.1)
        self.close(ls.certify(found).upper, found.guarantees[0].factor, 1e-5)
        momentum = ls.certify("nesterov", n=3, prox=True)
        self.close(ls.certify(momentum.certificate).upper, momentum.upper, 1e-6)

    def test_a_pickle_with_an_unknown_assumption_is_refused(self):
        with self.assertRaisesRegex(ValueError, "pray.*upgrade"):
            pickle.loads(pickle.dumps(ls.schedule(n=3, prox=True)).replace(b"\x04prox", b"\x04pray"))

    def test_a_schedule_whose_criterion_does_not_apply_can_be_pickled(self):
        s = ls.schedule("left", n=7, prox=True)
        self.assertEqual(pickle.loads(pickle.dumps(s)), s)

    def test_every_step_bounds_what_the_code_would_return(self):
        def nesterov(x0, gradient, n=4):
            x = y = x0
            for k in range(n):
                x, previous = y - gradient(y), x
                y = x + (k + 1) / (k + 4) * (x - previous)
                yield x

        def returning(n):
            return lambda x0, gradient: list(nesterov(x0, gradient, n))[-1]

        prefixes = ls.certify(nesterov, every_step=True).prefixes
        self.assertEqual(len(prefixes), 4)
        self.close(prefixes[0].upper, 1 / 6, 1e-6)
        for prefix in prefixes:
            self.close(prefix.upper, ls.certify(returning(prefix.n)).upper, 2e-6)
        with self.assertRaisesRegex(ValueError, "yield"):
            ls.certify(returning(4), every_step=True)

    def test_numpy_idioms_give_the_bound_of_drori_and_teboulle(self):
        def constant(x0, gradient):
            x, total = np.array(x0), np.zeros_like(x0)
            for _ in range(4):
                gradient(x)  # Asked twice.
                total += gradient(x.copy())
                x = x0 - np.float64(0.5) * total / 0.5
            gradient(x)  # Never used.
            return x

        worst = ls.certify(constant)
        self.assertEqual((worst.status, worst.n), ("solved", 4))
        self.close(worst.upper, 1 / 18, 1e-6)
        np.testing.assert_array_equal(ls.certify(gradient_descent).certificate.steps, [1.4, 2.4, 1.5])

    def test_fista_as_code_is_the_built_in_one(self):
        worst = ls.certify(fista, prox=True)
        self.close(worst.upper, ls.certify("nesterov", n=5, prox=True).upper, 2e-6)
        self.assertTrue(ls.verify(worst.certificate).accepted)

    def test_what_is_not_a_fixed_linear_method_is_refused(self):
        calls = itertools.count(1)
        for method in (
            lambda x, g: x - g(x) / np.linalg.norm(g(x)),
            lambda x, g: x - np.clip(g(x), -1e9, 1e9),
            lambda x, g: x - np.sign(g(x)),
            lambda x, g: x - np.tanh(g(x)),
            lambda x, g: x if g(x) @ g(x) < 1e-30 else x - g(x),
            lambda x, g: x if np.any(g(x) == 0) else x - g(x),
            lambda x, g: x - g(x) * g(x),
            lambda x, g: x - g(x).astype(np.float32),
            lambda x, g: x - g(x) + 1e-20,
            lambda x, g: 0.99 * x - g(x),
            lambda x, g: x - g(x)[::-1],
            lambda x, g: x - g(x).mean(),
            lambda x, g: x - g(x) * np.arange(len(x)),
            lambda x, g: x - g(x) / len(x),
            lambda x, g: x - g(x) / next(calls),
            lambda x, g: x - g(np.zeros(len(x))),
            lambda x, g: (x - g(x), 0),
            lambda x, g: None,
            swallowing,
            swallowing_a_ufunc,
            lambda x, g: x - g(x) // 1,
        ):
            with self.assertRaisesRegex(ValueError, "not a fixed linear method"):
                ls.certify(method)
        for method in (
            lambda x, g, p: x - g(x),
            lambda x, g, p: p(x - g(x), 2),
            lambda x, g, p: p(x, 1),
            lambda x, g, p: 2 * p(x - g(x), 1) - x,
        ):
            with self.assertRaisesRegex(ValueError, "not a fixed linear method"):
                ls.certify(method, prox=True)

    def test_the_users_own_errors_pass(self):
        with self.assertRaises(ZeroDivisionError):
            ls.certify(lambda x, g: x - 1 / 0 * g(x))
