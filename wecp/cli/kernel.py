"""wecp kernel"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wecp.cli import common
from wecp.formats.graphs.writer import KERNEL_FORMAT, edge_list_lines
from wecp.instance import Instance
from wecp.reductions.kernel import count_blocks, kernelize, too_many_blocks
from wecp.runtime.options import KERNELS
from wecp.structures.subproblem import Subproblem


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the graph")
    add("-k", type=common.count, required=True, help="the kernel holds for at most K cliques")
    add("-o", "--output", type=Path, metavar="OUT", help="the file (default: standard output)")
    add("--kernel", choices=KERNELS[:2], default="fisher", help="collapse past k or 2^k twins")
    common.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    common.refuse_overwriting(args.output, args.file)
    instance = common.load(args, args.file)
    kernel = kernelize(instance, args.k, args.kernel)
    reduced, title = kernel.instance, f"wecp kernel, format {KERNEL_FORMAT}, k = {args.k}"
    blocks = count_blocks(instance)
    if too_many_blocks(instance, args.k):
        why = f"{blocks:,} blocks of twins are more than 2^{args.k}"
        common.tell(f"infeasible: {why}; the kernel is k + 1 separate edges")
        ends = 2 * np.arange(args.k + 1)
        no = Instance(
            range(2 * len(ends)), ends, ends + 1, ends * 0 + 1, np.zeros(2 * len(ends), np.int64)
        )
        common.write_out(args.output, edge_list_lines(no, [title, why]))
        return common.Exit.INFEASIBLE
    collapsed = list(_collapsed(instance, kernel))
    common.write_out(args.output, edge_list_lines(reduced, [title, *collapsed]))
    common.tell(
        f"kernel for k = {args.k}: {instance.n:,} -> {reduced.n:,} vertices, "
        f"{instance.m:,} -> {reduced.m:,} edges; "
        f"{len(collapsed):,} of {blocks:,} blocks collapsed"
    )
    return common.Exit.OK


def _collapsed(instance: Instance, kernel: Subproblem) -> Iterator[str]:
    for block in kernel.stands_for:
        if len(block) > 1:
            yield "block " + json.dumps([instance.labels[v] for v in block])
