"""Allocate a roster to committees from files, with no database or server."""

import io
import json
import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from allocation.engine.index import Index
from allocation.engine.model import Algorithm, Objective, Result
from allocation.engine.solve import solve
from allocation.files import exports
from allocation.files.inputs import Inputs, to_problem
from allocation.files.values import parse_count
from allocation.reports.reasons import Explainer
from allocation.reports.words import COMMITTEES
from fairalloc.commands import input_flags, output_folder, run_summary

BAD_INPUT = 2
OUTPUTS = ("assignments.csv", "outcomes.csv", "summary.json", "report.html")

# Explaining comes on top of the time limit, so without --report it is kept to a small part of it.
_REASONS_SHARE = 0.1
_LEAST_REPORT_SECONDS = 5.0


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("roster", metavar="ROSTER", type=Path, help="the people: CSV, TSV, XLSX, XLS or ODS")
    parser.add_argument("committees", metavar="COMMITTEES", type=Path, help="the courses; may be the same workbook")
    parser.add_argument("--quotas", metavar="FILE", type=Path, help="bounds on each group's count or share")
    parser.add_argument("--pins", metavar="FILE", type=Path, help="pairs that are required or forbidden")
    parser.add_argument(
        "--problem",
        required=True,
        choices=[objective.value for objective in Objective],
        help="diverse forms as many committees as possible; proportional fills as many places as possible",
    )
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="the folder to write the results into")
    parser.add_argument(
        "--algorithm",
        choices=[algorithm.value for algorithm in Algorithm],
        default=Algorithm.BEST.value,
        help="best (the default) sees the whole round; the others decide on each committee in file order",
    )
    parser.add_argument(
        "--seed",
        type=int,
        default=0,
        help="draws the lottery that breaks ties (default 0); vary it, or the same people lose every time",
    )
    parser.add_argument(
        "--time-limit", metavar="SECONDS", type=_seconds, default=30.0, help="how long best may search (default 30)"
    )
    parser.add_argument(
        "--slack",
        metavar="K",
        type=_count,
        default=0,
        help="let a count miss its shares by K * size / min_size (default 0; the paper uses 3)",
    )
    parser.add_argument(
        "--waive-absent-groups", action="store_true", help="drop a quota where nobody in its group may join"
    )
    parser.add_argument(
        "--no-fill", action="store_true", help="skip an online algorithm's last step, which fills seats"
    )
    parser.add_argument(
        "--report", action="store_true", help="add report.html and suggestions; may take the time limit once more"
    )
    input_flags.add_arguments(parser)


def run(args: Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    reading = input_flags.read(args)
    errors = [input_flags.explain(issue) for issue in reading.errors]
    errors += output_folder.obstacles(args.out, OUTPUTS, keep=input_flags.paths(args).values())
    warnings = [input_flags.explain(issue) for issue in reading.warnings]
    if errors or reading.inputs is None:
        print("The input cannot be used, so nothing was written.", file=sys.stderr)
        _complain("warning", warnings)
        _complain("error", errors)
        return BAD_INPUT

    inputs, algorithm = reading.inputs, Algorithm(args.algorithm)
    problem = to_problem(
        inputs, Objective(args.problem), slack=args.slack, waive_absent_groups=args.waive_absent_groups
    )
    index = Index(problem, args.seed)
    result = solve(problem, algorithm, seed=args.seed, time_limit=args.time_limit, fill=not args.no_fill, index=index)
    summary = run_summary.summarise(problem, result, algorithm, args.seed)
    files = _render(args, inputs, index, result, summary)
    try:
        output_folder.write_all(args.out, files)
    except OSError as error:
        _complain("error", [f"{args.out}: {error.strerror}. Nothing was written. Free it, or choose another --out."])
        return BAD_INPUT

    print(*run_summary.sentences(problem, result, summary, filled=not (args.no_fill and algorithm.online)), sep="\n")
    print(f"Wrote {', '.join(files)} to {args.out}.", flush=True)
    if args.no_fill and not algorithm.online:
        warnings.append("--no-fill changes nothing for best, which has no fill step.")
    if not args.report and (args.out / "report.html").exists():
        warnings.append(f"{args.out / 'report.html'} is from an earlier run. Add --report to replace it.")
    _complain("warning", warnings + run_summary.quota_warnings(problem, result))
    return 0


def _render(args: Namespace, inputs: Inputs, index: Index, result: Result, summary: dict) -> dict[str, bytes]:
    problem, algorithm = index.problem, Algorithm(args.algorithm)
    setting = {
        "algorithm": algorithm,
        "seed": args.seed,
        "words": COMMITTEES,
        "names": {row.id: row.name or row.id for row in inputs.committees},
        "filled": not (args.no_fill and algorithm.online),
        "index": index,
    }
    report = {}
    if args.report:
        from allocation.files.naming import naming_attributes
        from allocation.reports import offline
        from allocation.reports.analysis import analyse

        seconds = max(args.time_limit, _LEAST_REPORT_SECONDS)
        analysis = analyse(
            problem, result.allocation, bound=result.bound, ended=result.ended, time_limit=seconds, **setting
        )
        explainer, reasons = analysis.explainer, analysis.reasons
        summary = {**summary, "suggestions": [suggestion.to_json() for suggestion in analysis.suggestions]}
        report["report.html"] = offline.render(analysis.report, naming=naming_attributes(inputs)).encode()
    else:
        explainer = Explainer(problem, result.allocation, bound=result.bound, **setting)
        reasons = explainer.committees(args.time_limit * _REASONS_SHARE)
    texts = {committee: reason.text for committee, reason in reasons.items()}
    return {
        "assignments.csv": exports.assignments_csv(inputs, result.allocation, explainer.person_text),
        "outcomes.csv": exports.outcomes_csv(inputs, result.allocation, texts),
        "summary.json": f"{json.dumps(summary, indent=2)}\n".encode(),
        **report,
    }


def _complain(level: str, messages: list[str]) -> None:
    for message in messages:
        print(f"{level}: {message}", file=sys.stderr)


def _count(text: str) -> int:
    try:
        return parse_count(text) or 0
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a whole number from 0") from None


def _seconds(text: str) -> float:
    try:
        if 0 <= (seconds := float(text)) < math.inf:
            return seconds
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a number of seconds from 0")
