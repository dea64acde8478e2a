"""Long steps for gradient descent: generate the best known schedule, run it, and prove what it promises.

`schedule` gives steps for your own loop, and `minimize` runs a loop for you, with or without L. `solve`,
`least_squares` and `polynomial` are for matrices and operators, and `unroll` is for `jit` and autograd.
`compare` races the methods on your function, and `rates` tabulates their guarantees. `certify` finds the exact worst
case of any fixed-step method, `verify` checks a proof, and `design` searches for new steps.
"""

import atexit

from longsteps import _core
from longsteps._certificate import Certificate, Witness
from longsteps._guarantee import Assumptions, Guarantee
from longsteps._minimize import Result, minimize, smoothness
from longsteps._penalties import L1, Box
from longsteps._polynomial import Polynomial, polynomial
from longsteps._unroll import unroll
from longsteps._solve import least_squares, solve
from longsteps._proofs import Design, Prefix, Verification, WorstCase, certify, design, reorder, verify
from longsteps._race import Race, compare
from longsteps._rates import Rates, rates
from longsteps._schedule import Schedule, load, schedule

__version__ = _core.version
__all__ = [
    "L1",
    "Assumptions",
    "Box",
    "Certificate",
    "Design",
    "Guarantee",
    "Polynomial",
    "Prefix",
    "Race",
    "Rates",
    "Result",
    "Schedule",
    "Verification",
    "Witness",
    "WorstCase",
    "certify",
    "compare",
    "design",
    "least_squares",
    "load",
    "minimize",
    "polynomial",
    "rates",
    "reorder",
    "schedule",
    "smoothness",
    "solve",
    "unroll",
    "verify",
]

atexit.register(_core.wait_for_abandoned_work)
