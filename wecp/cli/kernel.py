"""wecp kernel"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wecp.cli import common
from wecp.formats.graphs.kernels import heading_lines
from wecp.formats.graphs.writer import edge_list_lines
from wecp.instance import Instance
from wecp.ranged import Problem
from wecp.reductions.kernel import count_blocks, too_many_blocks
from wecp.reductions.ranges import kernel_of
from wecp.runtime.options import KERNELS
from wecp.structures.subproblem import Subproblem
from wecp.structures.terms import refuse_measured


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
    refuse_measured(instance)
    kernel = kernel_of(instance, args.k, args.kernel)
    reduced = kernel.problem
    if isinstance(instance, Instance) and too_many_blocks(instance, args.k):
        why = f"{count_blocks(instance):,} blocks of twins are more than 2^{args.k}"
        common.tell(f"infeasible: {why}; the kernel is k + 1 separate edges")
        ends = 2 * np.arange(args.k + 1)
        no = Instance(
            range(2 * len(ends)), ends, ends + 1, ends * 0 + 1, np.zeros(2 * len(ends), np.int64)
        )
        common.write_out(args.output, edge_list_lines(no, [*heading_lines(no, args.k), why]))
        return common.Exit.INFEASIBLE
    collapsed = list(_collapsed(instance, kernel))
    heading = heading_lines(reduced, args.k)
    common.write_out(args.output, edge_list_lines(reduced, [*heading, *collapsed]))
    blocks = f" of {count_blocks(instance):,}" if isinstance(instance, Instance) else ""
    common.tell(
        f"kernel for k = {args.k}: {instance.n:,} -> {reduced.n:,} vertices, "
        f"{instance.m:,} -> {reduced.m:,} edges; "
        + "; ".join([f"{len(collapsed):,}{blocks} blocks collapsed", *heading[1:]])
    )
    return common.Exit.OK


def _collapsed(instance: Problem, kernel: Subproblem) -> Iterator[str]:
    for block in kernel.stands_for:
        if len(block) > 1:
            yield "block " + json.dumps([instance.labels[v] for v in block])
