"""The command `wecp kernel`: write a smaller graph with the same answer for k cliques.

In this *kernel*, each large *block* of twins (vertices with the same weights to all others) is
collapsed into one vertex.
"""

import argparse
from pathlib import Path

from wecp.cli import common
from wecp.exchange.kernels import kernel_for
from wecp.instance import Instance
from wecp.reductions.kernel import count_blocks


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the graph")
    add("-k", type=common.count, required=True, help="the kernel holds for at most K cliques")
    add("-o", "--output", type=Path, metavar="OUT", help="the file (default: standard output)")
    text = "collapse blocks of over K twins (fisher, the default), or of over 2^K (paper)"
    add("--kernel", choices=("fisher", "paper"), default="fisher", help=text)
    common.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    """Write the graph's kernel, say what shrank, and return the exit code."""
    common.refuse_overwriting(args.output, args.file)
    instance = common.load(args, args.file)
    kernel = kernel_for(instance, args.k, args.kernel)
    common.write_out(args.output, kernel.lines())
    if kernel.refutation:  # why k cliques are too few, if the reductions already show that
        common.tell(f"infeasible: {kernel.refutation}; the kernel is k + 1 separate edges")
        return common.Exit.INFEASIBLE
    # The total is given only for exact weights, and not for ranges.
    of_all = f" of {count_blocks(instance):,}" if isinstance(instance, Instance) else ""
    common.tell(
        f"kernel for k = {args.k}: {instance.n:,} -> {kernel.graph.n:,} vertices, "
        f"{instance.m:,} -> {kernel.graph.m:,} edges; "
        f"{len(kernel.blocks):,}{of_all} blocks collapsed"
    )
    return common.Exit.OK
