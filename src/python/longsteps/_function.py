"""A user's function, in the forms that the loop asks for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from longsteps import _derivatives, _libraries
from longsteps._forms import Form, Leaves, NativeForm


@dataclass
class Extras:
    """What `solve` and `least_squares` tell the loop, on leaves. They hand it in as the `extras` of their gradient."""

    precondition: Callable[[Leaves], Leaves] | None = None
    excess: Callable[[Leaves], float] | None = None  # Of a gradient, over what is allowed.
    value: Callable[[Any], float] | None = None  # What must fall to the goal, with no penalty in it.
    value_goal: float | None = None


class Function:
    """It counts its calls. A gradient comes back as the user gave it."""

    def __init__(self, fun: Any, jac: Any, args: tuple[Any, ...], form: Form, needs_values: bool) -> None:
        automatic = isinstance(jac, str) and jac == "auto"
        if jac is not True and not automatic and not callable(jac):
            raise TypeError("give the gradient: either jac=gradient, or jac=True with a fun that returns both")
        if not callable(fun) and (fun is not None or not callable(jac) or needs_values):
            raise TypeError("fun must be a function; it may be None only with the gradient, and L or quadratic")
        self._fun, self._jac, self._args, self._form = fun, jac, args, form
        self._differentiated = None
        self.extras = extras if isinstance(extras := getattr(jac, "extras", None), Extras) else Extras()
        if automatic:
            if not isinstance(form, NativeForm):
                raise TypeError('jac="auto" needs native=True, and an x0 of PyTorch or JAX')
            attached, given = form.attached, form.given

            def inspect(value: Any, leaves: Leaves) -> None:
                form.tracked = form.tracked or _derivatives.is_tracked(value, leaves + given)

            self._differentiated = _derivatives.with_gradient(lambda x: fun(attached(x), *args), form.start[0], inspect)
        self.has_value = fun is not None
        self.value_is_free = not callable(jac)
        self.value_calls = self.gradient_calls = 0
        self._newest_value: Any = None

    def newest_value(self) -> float:
        """Where the last gradient was taken, if `value_is_free`. It stays on its device until now."""
        return self._form.number(self._newest_value, "the value of fun")

    def gradient(self, x: Leaves) -> Any:
        self.gradient_calls += 1
        if not self.value_is_free:
            return self._jac(self._form.whole(x), *self._args)
        self.value_calls += 1
        if self._differentiated:
            value, slopes = self._differentiated(x)
            both = value, self._form.whole(slopes)
        else:
            both = self._fun(self._form.whole(x), *self._args)
        if not isinstance(both, tuple | list) or len(both) != 2:
            raise TypeError("with jac=True, fun must return the pair (value, gradient)")
        self._newest_value = _libraries.awaited(both[0])
        return both[1]

    def value_and_gradient(self, x: Leaves) -> tuple[float, Any]:
        if not self.value_is_free:
            return self.value(x), self.gradient(x)
        slope = self.gradient(x)
        return self.newest_value(), slope

    def value(self, x: Leaves) -> float:
        x = self._form.copied(x)
        if self._jac is True:
            return self.value_and_gradient(x)[0]
        self.value_calls += 1
        return self._form.number(self._fun(self._form.whole(x), *self._args), "the value of fun")
