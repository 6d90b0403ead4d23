"""Functions of symmetric tensors within PyTorch's graphs. It needs the extra `torch`."""

from typing import Any

from .autodiff import Objective

try:
    import torch
    from torch.autograd.function import once_differentiable
except ImportError as error:
    raise ImportError("tensorkit.torch needs PyTorch: pip install torch") from error

__all__ = ["ObjectiveFunction"]


class ObjectiveFunction(torch.autograd.Function):
    """An `Objective` as a function of its coordinates, with a first derivative.

    It computes in double precision on the processor. The result has the type and the device of the
    coordinates, which may come from any PyTorch computation.

    >>> import torch
    >>> objective = tk.autodiff.Objective(3.0, lambda x: x * x)
    >>> coordinates = torch.tensor(objective.start(), requires_grad=True)
    >>> tk.torch.ObjectiveFunction.apply(objective, coordinates).backward()
    >>> coordinates.grad.item()
    6.0
    """

    @staticmethod
    def forward(ctx: Any, objective: Objective, coordinates: torch.Tensor) -> torch.Tensor:
        if not coordinates.is_floating_point():
            raise TypeError(f"coordinates are real numbers, not {coordinates.dtype}")
        value, gradient = objective(coordinates.detach().cpu().double().numpy())
        ctx.save_for_backward(coordinates.new_tensor(gradient))
        return coordinates.new_tensor(value)

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, cotangent: torch.Tensor) -> tuple[None, torch.Tensor]:
        (gradient,) = ctx.saved_tensors
        return None, cotangent * gradient
