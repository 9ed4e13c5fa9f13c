"""What nbval needs, wherever pytest is started."""

import os
import tempfile

import pytest


def pytest_configure(config):
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    scratch = tempfile.TemporaryDirectory()  # so that a notebook under test leaves figures/ alone
    os.environ["RELIAKIT_OUTPUT"] = scratch.name
    config.add_cleanup(scratch.cleanup)


def pytest_collectstart(collector: pytest.Collector):
    # A check's HTML shows trained networks' results too; its plain text holds the numbers that are compared.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "stderr")
