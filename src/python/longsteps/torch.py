"""Long steps as a learning-rate scheduler of PyTorch."""

import warnings
from typing import Any

import torch
from numpy.typing import ArrayLike

from longsteps import _checks
from longsteps._schedule import Schedule

__all__ = ["LongStepsLR"]


class LongStepsLR(torch.optim.lr_scheduler.LRScheduler):  # type: ignore[misc]
    """Multiplies the optimizer's learning rate, which should be 1 / L, by each step in turn.

    Call `step()` after `optimizer.step()`, never before. Past its end the schedule starts again. The guarantees are
    for plain SGD with full-batch gradients of a convex function.
    """

    def __init__(self, optimizer: Any, schedule: Schedule | ArrayLike, last_epoch: int = -1) -> None:
        self.steps: list[float] = _checks.step_list(schedule, "schedule").tolist()
        if not self.steps:
            raise ValueError("the schedule has no steps")
        if any(group.get(key) for group in optimizer.param_groups for key in ("momentum", "betas")):
            raise ValueError("long steps diverge on an optimizer with momentum; use SGD with momentum=0")
        if not isinstance(optimizer, torch.optim.SGD):
            warnings.warn("long steps have a guarantee only with plain SGD", stacklevel=2)
        super().__init__(optimizer, last_epoch)

    def get_lr(self) -> list[Any]:
        return [rate * self.steps[self.last_epoch % len(self.steps)] for rate in self.base_lrs]

    def state_dict(self) -> dict[str, Any]:
        """Also says whether this scheduler sets the rate. In a SequentialLR another may, before or after it."""
        rates = [group["lr"] for group in self.optimizer.param_groups]
        return {**super().state_dict(), "in_charge": self.last_epoch >= 0 and rates == self.get_lr()}

    def load_state_dict(self, state_dict: dict[str, Any]) -> None:
        """Also sets the optimizer's rate, so that it does not matter which of the two is restored first."""
        super().load_state_dict({key: value for key, value in state_dict.items() if key != "in_charge"})
        if state_dict.get("in_charge", self.last_epoch >= 0):
            for group, rate in zip(self.optimizer.param_groups, self.get_lr(), strict=True):
                group["lr"] = rate
