"""Run commands over folders, seeds or a table, on all cores or on a cluster."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("jobs", type=Path, metavar="JOBS.toml")
    parser.add_argument(
        "--workers", type=int, metavar="N", help="tasks at a time (default: one for each core)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster to run on")
    parser.add_argument("--again", action="store_true", help="also run what is done already")


def run(arguments: argparse.Namespace) -> int:
    from .running import run_batch

    return run_batch(arguments.jobs, arguments.workers, arguments.scheduler, arguments.again)
