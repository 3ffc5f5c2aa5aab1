"""wecp kernel"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wecp.cli import common
from wecp.formats.graphs.writer import EXACT_KERNEL_FORMAT, KERNEL_FORMAT, edge_list_lines
from wecp.instance import Instance
from wecp.ranged import Problem
from wecp.reductions.kernel import count_blocks, too_many_blocks
from wecp.reductions.ranges import kernel_of
from wecp.runtime.options import KERNELS
from wecp.solve import refuse_measured
from wecp.structures.subproblem import Subproblem
from wecp.structures.terms import flags_of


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
    kernel, exact = kernel_of(instance, args.k, args.kernel), isinstance(instance, Instance)
    reduced, version = kernel.problem, EXACT_KERNEL_FORMAT if exact else KERNEL_FORMAT
    title = f"wecp kernel, format {version}, k = {args.k}"
    if isinstance(instance, Instance) and too_many_blocks(instance, args.k):
        why = f"{count_blocks(instance):,} blocks of twins are more than 2^{args.k}"
        common.tell(f"infeasible: {why}; the kernel is k + 1 separate edges")
        ends = 2 * np.arange(args.k + 1)
        no = Instance(
            range(2 * len(ends)), ends, ends + 1, ends * 0 + 1, np.zeros(2 * len(ends), np.int64)
        )
        common.write_out(args.output, edge_list_lines(no, [title, why]))
        return common.Exit.INFEASIBLE
    collapsed = list(_collapsed(instance, kernel))
    # The ranges in the file say what --cover does. The other flags have no place there.
    flags = " ".join(flag for flag in flags_of(common.terms_of(args).given) if flag != "--cover")
    advice = [f"solve it with {flags}"] * bool(flags)
    common.write_out(args.output, edge_list_lines(reduced, [title, *advice, *collapsed]))
    blocks = f" of {count_blocks(instance):,}" if isinstance(instance, Instance) else ""
    common.tell(
        f"kernel for k = {args.k}: {instance.n:,} -> {reduced.n:,} vertices, "
        f"{instance.m:,} -> {reduced.m:,} edges; "
        + "; ".join([f"{len(collapsed):,}{blocks} blocks collapsed", *advice])
    )
    return common.Exit.OK


def _collapsed(instance: Problem, kernel: Subproblem) -> Iterator[str]:
    for block in kernel.stands_for:
        if len(block) > 1:
            yield "block " + json.dumps([instance.labels[v] for v in block])
