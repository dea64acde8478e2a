"""Minimising a user's function."""

import copy
from collections.abc import Callable
from typing import Any, Literal

from numpy.typing import ArrayLike

from longsteps import _checks, _core, _derivatives, _host, _libraries, _scipy, _trees
from longsteps._algebra import Algebra, run_natively
from longsteps._forms import form_of
from longsteps._function import Function
from longsteps._guarantee import guarantee_from
from longsteps._problem import Problem, curvature_of
from longsteps._result import Result
from longsteps._schedule import Schedule
from longsteps._settings import Checkpoint, Settings
from longsteps._watching import Recorder

__all__ = ["Result", "minimize", "smoothness"]  # Pickles of release 1.1 look for Result here.


@_derivatives.outside_tracers()
def minimize(
    fun: Callable[..., Any] | None,
    x0: Any,
    args: tuple[Any, ...] = (),
    *,
    jac: Callable[..., Any] | Literal[True, "auto"] | None = None,
    L: Any = None,
    n: int | None = None,
    schedule: Schedule | str | ArrayLike | None = None,
    method: str | None = None,
    kappa: float | None = None,
    prox: Any = None,
    tol: float | None = None,
    maxiter: int | None = None,
    callback: Callable[..., object] | None = None,
    watch: bool = True,
    bounds: Any = None,
    constraints: Any = (),
    hess: Any = _scipy.NOT_GIVEN,
    hessp: Any = None,
    gtol: float | None = None,
    disp: bool = False,
    quadratic: bool = False,
    native: bool = False,
    progress: bool = False,
    history: bool = False,
    time_limit: float | None = None,
    resume: Result | None = None,
    **unused: Any,
) -> Result:
    """Minimises a convex function. It also serves as a `method` of `scipy.optimize.minimize`.

    Args:
        fun: Gives f(x), or with jac=True the pair of f(x) and the gradient. With L, it may be None.
        x0: The start, of any shape. Every function of yours gets its own copy, in float64 or complex128.
        args: More arguments for fun and jac.
        jac: Gives the gradient. With native, "auto" has PyTorch or JAX differentiate fun.
        L: An upper bound on the curvature. With it long steps run. Without it "lbfgs" does, or "bb" with a prox.
            An array gives a bound for each entry, which is a preconditioner, also for "cg" and "lbfgs".
        n: The number of steps. With no n and no schedule, the run goes on to tol, or until it is solved.
        schedule: A Schedule, its name or a list of steps.
        method: Any other method: "adaptive", "bb" or "lbfgs", or with L one such as "nesterov".
        kappa: L / mu, if f is mu-strongly convex. It allows a better schedule.
        prox: Adds a convex term: L1, Box, or any object with `prox(v, t)` that gives its value when called.
        tol: Go on until the gradient norm is at most this. By default the run judges when x is a minimiser.
        maxiter: With a tolerance, give up after this many steps. By default ten million.
        callback: Gets x after each step, or SciPy's intermediate_result. It may raise StopIteration to end the run.
        watch: Stop as soon as two iterates prove L too small.
        bounds: SciPy's form of a Box. Its constraints are refused, and its other options ignored with a warning.
        gtol: SciPy's other name for tol.
        disp: Print the message at the end.
        quadratic: Whether f is quadratic, as in least squares. Chebyshev steps then run, or with no L "cg".
        native: Keep the library, device, dtype and structure of x0: an array, or a dict, list or tuple of them.
        progress: Show a bar, with tqdm.
        history: Keep the arrays nit, njev, grad_norm, seconds, safe and, where it costs nothing, fun.
        time_limit: End after this many seconds, with the status "time-limit".
        resume: Go on from this result, with its method, L and tol. Ctrl-C raises a KeyboardInterrupt that has one as
            its `result`. Steps count from the first start.
    """
    _scipy.refuse_or_ignore(constraints, hess, hessp, unused)
    settings = Settings.checked(n, schedule, method, kappa, quadratic, native)
    tol = _checks.optional_number(tol if gtol is None else gtol, "tol")
    maxiter = _checks.optional_count(maxiter, "maxiter")
    saved = None if resume is None else _checkpoint_of(resume)
    if saved:
        settings, L = saved.settings_for(settings), saved.L if L is None else L
        tol, maxiter = saved.tol if tol is None else tol, saved.maxiter if maxiter is None else maxiter
    form = form_of(x0 if resume is None else resume.last, settings.native)
    prox = prox if bounds is None else _scipy.box_of(bounds, prox, form.shapes)
    largest_L, metric = curvature_of(L, form)
    if saved:
        prox = saved.prox_for(prox)
        saved.restore_start(form)
        same_shape = x0 is None or form_of(x0, settings.native).shapes == form.shapes
        if not (same_shape and saved.has_curvature(largest_L, metric, form)):
            raise ValueError("resume: that run had another L or another shape of x0; to change them, start afresh")

    plan = settings.plan(L is not None, metric is not None, prox is not None, saved.chosen if saved else None)
    function = Function(fun, jac, args if isinstance(args, tuple) else (args,), form, plan.needs_values())
    problem = Problem(form, function, prox, metric)
    if saved and problem.term and saved.prox is not True and not problem.term.is_same_as(saved.prox):
        raise ValueError(f"resume: that run had the prox {saved.prox!r}; leave it out, or start afresh from its x")
    value_goal = function.extras.value_goal
    solve = tol is None and value_goal is None and settings.n is None and settings.schedule is None
    options: dict[str, Any] = {
        **(saved.state if saved else {}),
        "tol": tol,
        "solve": solve,
        "value_goal": value_goal,
        "outside": problem.term is not None and not form.same(problem.start(), form.start),
        "maxiter": settings.step_limit(plan, maxiter, solve or tol is not None or value_goal is not None),
        "watch": _checks.switch(watch, "watch"),
        "time_limit": _checks.optional_number(time_limit, "time_limit"),
        "observer": None if callback is None else _scipy.stopper(callback, problem),
    }
    earlier = resume.history if resume else None
    keeps = _checks.switch(history, "history") or earlier is not None
    recorder = Recorder(function, keeps, earlier, function.value_is_free and prox is None and plan.needs_L())
    if _checks.switch(progress, "progress"):
        done = int(options.get("numbers", {}).get("steps", 0))
        recorder.show(plan.name(), done, None if solve or tol is not None else plan.size())
    if keeps or progress:
        options["recorder"] = recorder
    if resume:
        function.value_calls, function.gradient_calls = resume.nfev, resume.njev
    try:
        run = (_host.run_on_host if form.plain else run_natively)(plan, problem, largest_L, options)
    finally:
        recorder.close()

    interruption = run.pop("interruption")
    state = {key: run.pop(key) for key in ("numbers", "vectors", "noise")}
    kept_prox = _own_copy(prox) if problem.term is None or problem.term.ready_made else True
    kept_limit = None if run["status"] == "max-steps" else maxiter
    compiled = plan.schedule()
    checkpoint = Checkpoint(
        settings,
        plan.name() if compiled is None else Schedule(compiled),
        largest_L if metric is None else form.whole(form.copied(form.spread(L, "L"))),
        largest_L,
        kept_prox,
        tol,
        kept_limit,
        state,
    )
    result = _result_of(run, plan, problem)
    result.history, result.checkpoint = recorder.history(), checkpoint if state["numbers"] else None
    if interruption is not None:
        interruption.result = result
        raise interruption
    if disp:
        print(result.message)
    return result if hess is _scipy.NOT_GIVEN else _scipy.as_optimize_result(vars(result))


def _own_copy(prox: Any) -> Any:
    """Of a ready-made term, or None. A checkpoint must not change when the user's object does."""
    kept = copy.copy(prox)
    for name, value in vars(kept).items() if kept else ():
        own = (copy.deepcopy(_libraries.detached(leaf)) for _, leaf in _trees.leaves(value, name))
        setattr(kept, name, _trees.rebuilt(value, own))
    return kept


def _checkpoint_of(resume: Any) -> Checkpoint:
    if not isinstance(resume, Result):
        raise TypeError(f"resume must be a result of minimize, not {type(resume).__name__}")
    if resume.checkpoint is None:
        raise ValueError(f"resume: that run, which ended as {resume.status}, left nothing to go on from; start afresh")
    return resume.checkpoint


def _result_of(run: dict[str, Any], plan: _core.Plan, problem: Problem) -> Result:
    run["guarantees"] = [guarantee_from(fields) for fields in run["guarantees"]]
    run.update({key: run[key] and problem.form.answer(run[key]) for key in ("x", "last", "jac")})
    return Result(**run, method=plan.name(), nfev=problem.function.value_calls, njev=problem.function.gradient_calls)


def smoothness(gradient: Callable[[Any], Any], x0: Any, *, native: bool = False) -> float:
    """An L for a quadratic function, such as least squares with any linear operator, from about 150 gradients.

    It is at most 1.01 times the true constant, and below that constant with probability under 1e-9. It raises
    ValueError if it finds that the function is not quadratic. `native` is as for `minimize`.
    """
    if not callable(gradient):
        raise TypeError(f"gradient must be a function, not {type(gradient).__name__}")
    form = form_of(x0, _checks.switch(native, "native"))
    problem = Problem(form, Function(None, gradient, (), form, False), None, None)
    return _core.smoothness(Algebra(problem), form.copied(form.start))
