"""`mdbkit generate`: write a seeded random graph."""

import argparse
import json

JSON_VERSION = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "generator",
        nargs="?",
        choices=["power-law", "normal", "uniform", "planted"],
        help="how the degrees are spread; planted is uniform with a --block",
    )
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="FILE", help="a .mtx, .mtx.gz or .csv file")
    add("--family", metavar="NAME", help="in place of a model: band, low-rank, twins, ...")
    add("--left", type=int, metavar="N", help="left vertices")
    add("--right", type=int, metavar="N", help="right vertices")
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--edges", type=int, metavar="N", help="edges, before hubs and block")
    size.add_argument("--density", type=float, metavar="P", help="the same, as a share of pairs")
    add("--seed", type=int, default=0, metavar="S", help="default: 0")
    add("--exponent", type=float, metavar="X", help="of power-law, 2 or more (default: 2.5)")
    add("--spread", type=float, metavar="X", help="of normal: deviation over mean (default: 0.2)")
    add("--block", type=int, nargs=2, metavar=("LEFT", "RIGHT"), help="plant a block of this size")
    add("--holes", type=int, metavar="N", help="pairs that the block misses (default: 0)")
    add("--hubs", type=int, metavar="N", help="make this many vertices hubs")
    add("--hub-degree", type=int, metavar="D", help="the degree of each hub")
    add("--hub-side", choices=["left", "right"], help="default: left")
    add("--json", action="store_true", help="print the sizes and the planted block as JSON")


def run(args: argparse.Namespace) -> int:
    from mdbkit.core.config.graph_recipe import GraphRecipe
    from mdbkit.generate.recipes import check_recipe, follow_recipe
    from mdbkit.generate.writing import ending_of, write_graph
    from mdbkit.io.saved.atomic import check_writable

    recipe = GraphRecipe.parse({key: getattr(args, key) for key in GraphRecipe.model_fields})
    check_recipe(recipe, _flag)
    ending_of(args.output)
    check_writable(args.output)
    graph, block = follow_recipe(recipe)
    write_graph(graph, args.output)
    left, right = graph.shape
    if args.json:
        keys = ("edges", "left", "right", "missing")
        planted = {key: getattr(block, key) for key in keys} if block else None
        sizes = {"left": left, "right": right, "edges": graph.edge_count}
        print(json.dumps({"version": JSON_VERSION, **sizes, "planted": planted}))
    else:
        note = f", {block.edges:,} of them in the planted block" if block else ""
        print(f"{args.output}: {left:,} x {right:,}, {graph.edge_count:,} edges{note}")
    return 0


def _flag(key: str) -> str:
    return "model" if key == "generator" else f"--{key.replace('_', '-')}"
