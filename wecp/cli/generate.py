"""The command `wecp generate`: write a graph of a chosen family as an edge list."""

import argparse
from pathlib import Path

from wecp import generate
from wecp.cli import common
from wecp.formats.graphs.writer import edge_list_lines
from wecp.formats.sets.dispatch import SET_FORMATS, read_sets
from wecp.formats.writing.atomic import writable_folder


def configure(parser: argparse.ArgumentParser) -> None:
    families = parser.add_subparsers(dest="family", required=True, metavar="FAMILY")
    planted = families.add_parser("planted", help="the sum of random cliques", allow_abbrev=False)
    add = planted.add_argument
    add("-n", type=common.count, required=True, help="vertices")
    add("-k", type=common.count, required=True, help="cliques")
    add("--density", type=float, default=0.3, help="a vertex's chance for a clique (default: 0.3)")
    add("--max-weight", type=common.count, default=1, metavar="W", help="repeat each up to W times")
    add("--seed", type=common.count, default=0)

    random = families.add_parser("random", help="a random graph G(n, p)", allow_abbrev=False)
    add = random.add_argument
    add("-n", type=common.count, required=True, help="vertices")
    add("--density", type=float, default=0.5, help="a pair's chance to be an edge (default: 0.5)")
    add("--max-weight", type=common.count, default=1, metavar="W", help="weights from 1 to W")
    add("--seed", type=common.count, default=0)

    standard = families.add_parser("standard", help="the graphs of wecp bench", allow_abbrev=False)
    standard.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")

    plane = families.add_parser("plane", help="the paper's graph G_N", allow_abbrev=False)
    plane.add_argument("order", type=common.count, metavar="N", help="the order of the plane")

    design = families.add_parser("design", help="the graph of a block design", allow_abbrev=False)
    add = design.add_argument
    add("points", type=common.count, metavar="V", help="the points")
    add("size", type=common.count, metavar="K", help="the points of a block")
    add("times", type=common.count, metavar="LAMBDA", help="the blocks through each two points")

    sets = families.add_parser("sets", help="the co-occurrence graph of sets", allow_abbrev=False)
    add = sets.add_argument
    add("file", metavar="FILE", help="sets, memberships or an incidence table")
    add("--format", choices=SET_FORMATS, metavar="NAME", help=f"one of {', '.join(SET_FORMATS)}")
    add("--transpose", action="store_true", help="swap the members and the sets")
    common.add_text(sets)

    for family_parser in planted, sets:
        family_parser.add_argument("--diagonal", action="store_true", help="with vertex weights")
    for family_parser in planted, random, plane, design, sets:
        family_parser.add_argument(
            "-o", "--output", type=Path, metavar="OUT", help="default: standard output"
        )


def run(args: argparse.Namespace) -> int:
    """Write the graph or the set of graphs, and return the exit code."""
    if args.family == "standard":
        _write_standard_set(args.output)
        return common.Exit.OK
    if args.family == "planted":
        shape = common.chosen(args, "density", "max_weight", "diagonal")
        instance = generate.planted(args.n, args.k, args.seed, **shape)
    elif args.family == "random":
        instance = generate.random_graph(args.n, args.density, args.seed, args.max_weight)
    elif args.family == "plane":
        instance = generate.plane_graph(args.order)
    elif args.family == "design":
        instance = generate.design_graph(args.points, args.size, args.times)
    else:
        common.refuse_overwriting(args.output, args.file)
        reading = common.chosen(args, "format", "transpose", "header", "encoding")
        set_system = read_sets(args.file, **reading, report=common.tell)
        instance = generate.co_occurrence(set_system.sets, args.diagonal, set_system.weights)
    common.write_out(args.output, edge_list_lines(instance))
    common.tell(f"{args.family}: {instance.n:,} vertices, {instance.m:,} edges")
    return common.Exit.OK


def _write_standard_set(folder: Path) -> None:
    writable_folder(folder)
    graphs = generate.standard_set()
    for name, graph in graphs.items():
        common.write_out(folder / f"{name}.txt", edge_list_lines(graph))
    common.tell(f"standard: {len(graphs)} graphs in {folder}")
