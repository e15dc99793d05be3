"""Run one benchmark. Each is a module here with `add_arguments(parser)` and `run(args)`, and prints Markdown."""

import sys
from argparse import ArgumentParser
from importlib import import_module

BENCHMARKS = (
    "cases",
    "aims",
    "short-lists",
    "lottery",
    "speed",
    "scale",
    "paper",
    "threshold",
    "imports",
    "live",
    "pages",
)


def main(arguments: list[str]) -> None:
    chooser = ArgumentParser(prog="python -m benchmarks", epilog="`NAME --help` gives a benchmark's options.")
    chooser.add_argument("name", choices=BENCHMARKS, nargs="?", default="cases", help="default: cases")
    name = chooser.parse_args(arguments[:1]).name
    benchmark = import_module(f"benchmarks.{name.replace('-', '_')}")
    parser = ArgumentParser(prog=f"python -m benchmarks {name}", description=benchmark.__doc__)
    benchmark.add_arguments(parser)
    benchmark.run(parser.parse_args(arguments[1:]))


if __name__ == "__main__":
    main(sys.argv[1:])
