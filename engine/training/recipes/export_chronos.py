"""Exports Amazon's Chronos-Bolt to the ONNX file that `sleepbench forecast --chronos` takes.

UNTRIED with the real model: its weights could not be had where this was written. Only export() has been run, on a small stand-in.

Usage: export_chronos.py MODEL OUT.onnx
MODEL is a folder of weights, or a name on Hugging Face such as amazon/chronos-bolt-tiny.
It needs: pip install chronos-forecasting onnx onnxruntime
"""

import inspect
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import torch

# SleepBench's 120 epochs, rounded up to whole patches of 16. It fills the time before them with NaN.
CONTEXT = 128
LEVELS = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
STEPS = 64
OPSET = 17
LARGEST_ERROR = 1e-3


class Quantiles(torch.nn.Module):
    """One tensor in and one out, where the model has optional inputs and returns a record."""

    def __init__(self, model: torch.nn.Module) -> None:
        super().__init__()
        self.model = model

    def forward(self, context: torch.Tensor) -> torch.Tensor:
        return self.model(context=context).quantile_preds


def nanmean(values: torch.Tensor, dim: int, keepdim: bool = False) -> torch.Tensor:
    """torch.nanmean, which scales the context and has no ONNX operator, in operators that do."""
    known = ~torch.isnan(values)
    return torch.where(known, values, torch.zeros_like(values)).sum(dim, keepdim) / known.to(values.dtype).sum(dim, keepdim)


def contexts() -> list[torch.Tensor]:
    """Falling asleep, the same with a gap, and unbroken sleep, which has no spread to scale by."""
    onset = (torch.arange(CONTEXT) >= 70).float().unsqueeze(0)
    gap, asleep = onset.clone(), torch.ones(1, CONTEXT)
    gap[0, :40] = asleep[0, :8] = float("nan")
    return [gap, onset, asleep]


def export(model: torch.nn.Module, path: str) -> None:
    wrapped = Quantiles(model).eval()
    shape = tuple(wrapped(contexts()[0]).shape)
    if shape != (1, len(LEVELS), STEPS):
        sys.exit(f"found an output of {shape}, expected {(1, len(LEVELS), STEPS)}")

    # Newer versions of PyTorch have a second exporter, and prefer it.
    options: dict[str, Any] = {"dynamo": False} if "dynamo" in inspect.signature(torch.onnx.export).parameters else {}
    usual = torch.nanmean
    setattr(torch, "nanmean", nanmean)
    try:
        torch.onnx.export(
            wrapped, (contexts()[0],), path, input_names=["context"], output_names=["quantiles"], opset_version=OPSET, **options
        )
    finally:
        setattr(torch, "nanmean", usual)


def check(model: torch.nn.Module, path: str) -> None:
    """A trace can freeze what should follow the input, so the file must agree with the model on other contexts too."""
    import onnxruntime  # type: ignore

    session = onnxruntime.InferenceSession(path)
    for context in contexts():
        ours = torch.from_numpy(session.run(None, {"context": context.numpy()})[0])
        error = float((ours - Quantiles(model)(context)).abs().max())
        if not error <= LARGEST_ERROR:
            sys.exit(f"the exported model differs from PyTorch's by {error:.2g}, expected at most {LARGEST_ERROR}")


def main(name: str, out: Path) -> None:
    if out.exists():
        sys.exit(f"{out} already exists. Move it, or write somewhere else")
    from chronos import ChronosBoltPipeline  # type: ignore

    pipeline = ChronosBoltPipeline.from_pretrained(name)
    if list(pipeline.quantiles) != LEVELS:
        sys.exit(f"found the quantiles {pipeline.quantiles}, expected {LEVELS}")
    model = pipeline.model.float().eval()
    with torch.no_grad(), tempfile.TemporaryDirectory(dir=out.parent) as folder:
        draft = os.path.join(folder, out.name)
        export(model, draft)
        check(model, draft)
        os.replace(draft, out)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]))
