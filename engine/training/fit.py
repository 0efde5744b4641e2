"""Fits one network to the windows in a folder, and exports it as ONNX.

SleepBench makes the features, windows, labels and weights, and runs the result.
Tensors are batch by time by channel, and networks give log-odds.
"""

import inspect
import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import onnx  # type: ignore
import torch
from onnx import numpy_helper
from torch import Tensor, nn
from torch.nn import functional

# Onsets and wakeups fill a hundredth of a day, and the loss of sleep would drown theirs.
EVENT_WEIGHT = 20.0


@dataclass(frozen=True)
class Job:
    architecture: str
    window: int
    stride: int
    features: int
    outputs: int
    exclusive: bool
    passes: int
    layers: int
    rate: float
    seed: int
    has_ample_data: bool
    checked_windows: int


class Recurrent(nn.Module):
    def __init__(self, job: Job, units: int, both_ways: bool, dropout: float) -> None:
        super().__init__()
        self.dropout = nn.Dropout(dropout)
        self.lstm = nn.LSTM(job.features, units, job.layers, batch_first=True, bidirectional=both_ways)
        self.head = nn.Linear(units * (2 if both_ways else 1), job.outputs)

    def forward(self, rows: Tensor) -> Tensor:
        log_odds: Tensor = self.head(self.dropout(self.lstm(self.dropout(rows))[0]))
        return log_odds


class LstmUnet(nn.Module):
    """An LSTM over each group of steps, then a 1-D UNet (Ronneberger et al. 2015) that shrinks time fourfold at each level."""

    def __init__(self, job: Job, width: int = 24, levels: int = 3) -> None:
        super().__init__()
        self.shape = (-1, job.window // job.stride, job.stride * job.features)
        self.lstm = nn.LSTM(self.shape[2], width // 2, job.layers, batch_first=True, bidirectional=True)
        self.down = nn.ModuleList(self.block(width, width) for _ in range(levels + 1))
        self.up = nn.ModuleList(self.block(2 * width, width) for _ in range(levels))
        self.head = nn.Conv1d(width, job.outputs, 1)
        self.head.get_parameter("bias").data[1:] = -5

    @staticmethod
    def block(inputs: int, outputs: int) -> nn.Module:
        return nn.Sequential(nn.Conv1d(inputs, outputs, 7, padding=3), nn.BatchNorm1d(outputs), nn.ReLU())

    def forward(self, rows: Tensor) -> Tensor:
        signal = self.down[0](self.lstm(rows.reshape(self.shape))[0].transpose(1, 2))
        skipped = []
        for block in list(self.down)[1:]:
            skipped.append(signal)
            signal = block(functional.avg_pool1d(signal, 4))
        for block in self.up:
            signal = block(torch.cat([functional.interpolate(signal, scale_factor=4.0, mode="linear"), skipped.pop()], 1))
        log_odds: Tensor = self.head(signal).transpose(1, 2)
        return log_odds


class Tcn(nn.Module):
    """Dilated convolutions with residual links (Bai et al. 2018), looking both ways, so that it sees a whole sleep cycle.

    In training, each feature gets a random offset for the whole window. That stops it from knowing people by their levels.
    """

    def __init__(self, job: Job, width: int = 40) -> None:
        super().__init__()
        self.embed = nn.Sequential(nn.Conv1d(job.features, width, 1), nn.ReLU(), nn.Conv1d(width, width, 1))
        drop = 0.1 if job.has_ample_data else 0.3
        self.blocks = nn.ModuleList(
            nn.Sequential(nn.Conv1d(width, width, 3, padding=step, dilation=step), nn.ReLU(), nn.Dropout(drop), nn.Conv1d(width, width, 1))
            for step in (2 ** (layer % 7) for layer in range(job.layers))
        )
        self.head = nn.Conv1d(width, job.outputs, 1)

    def forward(self, rows: Tensor) -> Tensor:
        if self.training:
            rows = rows + 0.3 * torch.randn_like(rows[:, :1])
        signal = self.embed(rows.transpose(1, 2))
        for block in self.blocks:
            signal = signal + block(signal)
        log_odds: Tensor = self.head(signal).transpose(1, 2)
        return log_odds


def build(job: Job) -> nn.Module:
    if job.architecture == "mlp":
        hidden = [part for layer in range(job.layers) for part in (nn.Linear(32 if layer else job.features, 32), nn.ReLU())]
        return nn.Sequential(*hidden, nn.Linear(32, job.outputs))
    if job.architecture == "lstm-unet":
        return LstmUnet(job)
    if job.architecture == "tcn":
        return Tcn(job)
    return Recurrent(job, 64, True, 0.3) if job.architecture == "bilstm" else Recurrent(job, 32, False, 0.0)


def resume(network: nn.Module, path: Path) -> None:
    """Takes the weights of an earlier export, in which the network was part 0."""
    weights = onnx.load(str(path)).graph.initializer
    network.load_state_dict({one.name.removeprefix("0."): torch.tensor(numpy_helper.to_array(one)) for one in weights})


def load(folder: Path, name: str, job: Job) -> list[Tensor]:
    rows = job.window // job.stride
    shapes = {"input": (job.window, job.features), "labels": (rows, job.outputs), "weights": (rows, 1)}
    files = {part: np.fromfile(folder / f"{name}.{part}", np.float32) for part in shapes}
    return [torch.from_numpy(files[part].reshape(len(files[part]) // (shape[0] * shape[1]), *shape)) for part, shape in shapes.items()]


def summed_loss(job: Job, log_odds: Tensor, labels: Tensor, weights: Tensor) -> Tensor:
    weights = weights * ~labels.isnan()
    labels = labels.nan_to_num()
    if job.exclusive:
        return -(weights * labels * log_odds.log_softmax(-1)).sum()
    weights = weights * torch.tensor([1.0] + [EVENT_WEIGHT] * (job.outputs - 1))
    return (weights * functional.binary_cross_entropy_with_logits(log_odds, labels, reduction="none")).sum()


def fit(job: Job, network: nn.Module, training: list[Tensor], validation: list[Tensor]) -> dict[str, list[float]]:
    size = {"lstm-unet": 8, "tcn": max(1, 3840 // job.window)}.get(job.architecture, 32)
    optimiser = torch.optim.AdamW(network.parameters(), job.rate, weight_decay=0.25 if job.architecture == "tcn" else 0.01)
    losses: dict[str, list[float]] = {"training": [], "validation": []}
    for done in range(job.passes):
        optimiser.param_groups[0]["lr"] = job.rate * (1 - done / job.passes)
        for name, (rows, labels, weights) in zip(losses, (training, validation)):
            learns = name == "training"
            network.train(learns)
            total = 0.0
            for batch in torch.randperm(len(rows)).split(size) if learns else torch.arange(len(rows)).split(size):
                if len(batch) == 0:
                    continue
                with torch.set_grad_enabled(learns):
                    loss = summed_loss(job, network(rows[batch]), labels[batch], weights[batch])
                total += loss.item()
                if learns:
                    optimiser.zero_grad()
                    torch.autograd.backward(loss / (size * weights.shape[1]))
                    nn.utils.clip_grad.clip_grad_norm_(network.parameters(), 1.0)
                    optimiser.step()
            if weights.sum() > 0:
                losses[name].append(total / weights.sum().item())
    return losses


def export(folder: Path, job: Job, network: nn.Module, rows: Tensor) -> None:
    whole = nn.Sequential(network, nn.Softmax(-1) if job.exclusive else nn.Sigmoid()).eval()
    rows.numpy().tofile(folder / "checked.input")
    whole(rows).detach().contiguous().numpy().tofile(folder / "checked.output")
    by_row = job.architecture == "mlp"
    options: dict[str, Any] = {"dynamo": False} if "dynamo" in inspect.signature(torch.onnx.export).parameters else {}
    torch.onnx.export(
        whole,
        (rows[0] if by_row else rows[:1],),
        str(folder / "model.onnx"),
        input_names=["features"],
        output_names=["probabilities"],
        dynamic_axes={"features": {0: "rows"}, "probabilities": {0: "rows"}} if by_row else None,
        opset_version=14,
        **options,
    )


def main(folder: Path) -> None:
    job = Job(**json.loads((folder / "job.json").read_text()))
    # One thread, so that the model does not depend on the number of cores.
    torch.set_num_threads(1)
    torch.manual_seed(job.seed)
    network = build(job)
    if (folder / "start.onnx").exists():
        resume(network, folder / "start.onnx")
    training = load(folder, "training", job)
    losses = fit(job, network, training, load(folder, "validation", job))
    (folder / "losses.json").write_text(json.dumps(losses, allow_nan=False))
    export(folder, job, network, training[0][: job.checked_windows])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
