"""certify and PEPit run the same code, and must find the same worst case."""

import longsteps as ls
from harness import Case
from methods import fista, gradient_descent, heavy_ball, triple_momentum
from PEPit import PEP
from PEPit.functions import ConvexFunction, SmoothStronglyConvexFunction
from PEPit.primitive_steps import proximal_step


def by_pepit(method, criterion="gap", kappa=None, prox=False):
    problem = PEP()
    whole = f = problem.declare_function(SmoothStronglyConvexFunction, L=1, mu=1 / kappa if kappa else 0)
    oracles = [f.gradient]
    if prox:
        r = problem.declare_function(ConvexFunction)
        whole = f + r
        oracles.append(lambda v, t: proximal_step(v, r, t)[0])
    best, x0 = whole.stationary_point(), problem.set_initial_point()
    problem.set_initial_condition((x0 - best) ** 2 <= 1)
    x = method(x0, *oracles)
    problem.set_performance_metric((x - best) ** 2 if criterion == "dist" else whole(x) - whole(best))
    return problem.solve(wrapper="cvxpy", solver="CLARABEL", verbose=0)


class Pepit(Case):
    def test_it_agrees(self):
        for method, setting in (
            (gradient_descent, {}),
            (heavy_ball, {}),
            (fista, {"prox": True}),
            (triple_momentum, {"kappa": 10, "criterion": "dist"}),
            (triple_momentum, {"kappa": 10}),
        ):
            worst = ls.certify(method, **setting)
            self.assertEqual(worst.status, "solved")
            self.close(worst.upper, by_pepit(method, **setting), 1e-5)
