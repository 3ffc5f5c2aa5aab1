"""The `wecp` command as a process, also `python -m wecp`."""

import gc
import sys
import warnings

from wecp.cli import main
from wecp.runtime.system import PROCESS


def run() -> None:
    """Run the command line in a process of its own, and exit with its code."""
    # Large answers are millions of small tuples without cycles, which the default walks too often.
    gc.set_threshold(2_000_000)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    PROCESS.is_command = True
    code = main()
    exec("")  # clears Python's note of a Ctrl-C in generated code, which overrides the exit code
    gc.freeze()  # or Python walks all objects once more on its way out
    sys.exit(code)


if __name__ == "__main__":
    run()
