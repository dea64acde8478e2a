"""The worst case of the proximal steps in prox.json, by PEPit. Prints its seconds, without imports, and the value."""

import json
import time
from pathlib import Path

from PEPit import PEP
from PEPit.functions import ConvexFunction, SmoothConvexFunction
from PEPit.primitive_steps import proximal_step

start = time.perf_counter()
problem = PEP()
f, r = problem.declare_function(SmoothConvexFunction, L=1), problem.declare_function(ConvexFunction)
whole = f + r
best, x = whole.stationary_point(), problem.set_initial_point()
problem.set_initial_condition((x - best) ** 2 <= 1)
for h in json.loads(Path("prox.json").read_text())["steps"]:
    x = proximal_step(x - h * f.gradient(x), r, h)[0]
problem.set_performance_metric(whole(x) - whole(best))
value = problem.solve(wrapper="cvxpy", solver="CLARABEL", verbose=0)
print(time.perf_counter() - start, value)
