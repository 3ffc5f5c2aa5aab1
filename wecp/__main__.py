"""The `wecp` command as a process, also `python -m wecp`."""

import gc
import sys
import warnings

from wecp.cli import main


def run() -> None:
    # Large answers are millions of small tuples without cycles, which the default walks too often.
    gc.set_threshold(200_000)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    sys.exit(main())


if __name__ == "__main__":
    run()
