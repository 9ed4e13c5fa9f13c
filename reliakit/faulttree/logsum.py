"""A network shaped like a fault tree: its first layer takes logarithms of positive sums of event probabilities.

An or gate adds small probabilities and an and gate multiplies them, so the logarithm of a cut set's frequency is a
plain sum of such features. The layers behind only have to combine them.
"""

from typing import Any

import numpy as np
import pytorch_lightning as pl
import torch
from torch import Tensor
from torch.nn.functional import smooth_l1_loss

from reliakit.arrays import Array
from reliakit.training import Batches, fit, layers, repeatable

SUMS, WIDTH, DEPTH = 128, 128, 2
BATCH = 128
LR, LRS, GW, INIT, BETA = 5e-3, 0.1, 1.0, 2.0, 0.01


class LogSumNetwork(pl.LightningModule):
    """Maps scaled event probabilities to the centred logarithm of the frequency."""

    def __init__(self, events: int, steps: int) -> None:
        super().__init__()
        self.steps = steps
        self.log_weights = torch.nn.Parameter(INIT * torch.randn(SUMS, events))
        self.head = layers([SUMS, *[WIDTH] * DEPTH, 1], torch.nn.SiLU)
        self.skip = torch.nn.Parameter(torch.zeros(SUMS))

    def forward(self, x: Tensor, slopes: bool) -> tuple[Tensor, Tensor | None]:
        """The output and, if asked for, its derivative by the logarithm of each input, by the chain rule."""
        weights = self.log_weights.softmax(dim=1)
        sums = x @ weights.T
        features = sums.log()
        out = self.head(features)[:, 0] + features @ self.skip
        if not slopes:
            return out, None
        (pull,) = torch.autograd.grad(out.sum(), features, create_graph=True)
        return out, x * ((pull / sums) @ weights)

    def training_step(self, batch: list[Tensor]) -> Tensor:
        out, slopes = self(batch[0], len(batch) > 2)
        loss = smooth_l1_loss(out, batch[1], beta=BETA)
        return loss if slopes is None else loss + GW * (slopes - batch[2]).norm(dim=1).mean()

    def configure_optimizers(self) -> Any:
        groups = [{"params": [self.log_weights]}, {"params": [*self.head.parameters(), self.skip]}]
        optimizer = torch.optim.Adam(groups, betas=(0.9, 0.99), fused=True)
        schedule = torch.optim.lr_scheduler.OneCycleLR(
            optimizer, [LRS, LR], total_steps=self.steps, pct_start=0.1, cycle_momentum=False
        )
        return [optimizer], [{"scheduler": schedule, "interval": "step"}]


def train_logsum(x: Array, target: Array, slopes: Array | None, steps: int, seed: int) -> dict[str, Array]:
    """The weights, by name, of a network fitted to `target` and, if given, to its `slopes` by ln x."""
    tensors = [torch.as_tensor(a, dtype=torch.float32) for a in (x, target, slopes) if a is not None]
    with repeatable(seed):
        batches = Batches(*tensors, size=BATCH)
        epochs = -(-steps // len(batches))
        network = LogSumNetwork(x.shape[1], epochs * len(batches))
        fit(network, batches, epochs)
    weights = {"sums": network.log_weights.softmax(dim=1), "skip": network.skip}
    for i, layer in enumerate(network.head[::2]):
        weights |= {f"weight{i}": layer.weight, f"bias{i}": layer.bias}
    return {name: np.array(tensor.detach()) for name, tensor in weights.items()}
