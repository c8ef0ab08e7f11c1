#!/usr/bin/env python3
"""Run a pepfleet command, and run it again for as long as its summary says that a retry may help."""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path

SUMMARY_VERSION = 1


def is_worth_retry(summary_file: Path, exit_code: int) -> bool:
    """Judge a command that has failed. One that was killed outright, as for lack of memory, has left no summary."""
    if not summary_file.exists():
        return exit_code < 0
    summary = json.loads(summary_file.read_text(encoding="utf-8"))
    if summary["version"] != SUMMARY_VERSION:
        sys.exit(f"{summary_file} has version {summary['version']}, and this script reads version {SUMMARY_VERSION}")
    return bool(summary["retry"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--attempts", type=int, default=4, help="how often the command may run")
    parser.add_argument("--pause", type=float, default=30, help="seconds before the first retry; each later one waits that much longer")
    parser.add_argument("summary", type=Path, help="the file for the command's --summary")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="the command, beginning with pepfleet")
    options = parser.parse_args()

    attempt = 1
    while True:
        exit_code = subprocess.call([*options.command, "--summary", str(options.summary)])
        if exit_code == 0 or attempt >= options.attempts or not is_worth_retry(options.summary, exit_code):
            return exit_code if exit_code >= 0 else 128 - exit_code
        print(f"{options.summary}: attempt {attempt} of {options.attempts} failed; trying again", file=sys.stderr, flush=True)
        time.sleep(options.pause * attempt)
        attempt += 1


if __name__ == "__main__":
    sys.exit(main())
