"""The ``abclab`` command. Imports wait until a command needs them, so that --help is instant."""

import argparse
import io
import os
import re
import runpy
import sys
import time
import warnings
from collections.abc import Sequence
from pathlib import Path

from abclab.plumbing.paths import ROOT, expanded

RESULTS_FOLDER = "abclab-results"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # A Windows code page lacks signs such as Σ.
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.filterwarnings("ignore", "Proactor event loop")  # On Windows, zmq warns but works.
    options = _parser().parse_args(argv)
    try:
        return _list() if options.command == "list" else _reproduce(options)
    except (ValueError, OSError, ImportError) as error:
        print(f"abclab: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nInterrupted. Repeat the command to resume from the run cache.", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="abclab", description="A lab for Artificial Bee Colony optimisation."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("list", help="list the methods, test functions, suites and notebooks")
    add = commands.add_parser("reproduce", help="run notebooks and score them").add_argument
    add("names", nargs="*", metavar="NAME", help="notebooks to run (default: the five papers)")
    add("--quick", action="store_true", help="few short runs, kept apart in abclab-quick/")
    add("--out", type=expanded, metavar="DIR", help="write notebooks, figures and data here")
    add("--workers", type=int, metavar="N", help="runs at a time (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="send the runs to this Dask scheduler")
    return parser


def _checkout() -> Path | None:
    """Return the checkout that the working folder is in, if any."""
    folders, parts = (Path.cwd(), *Path.cwd().parents), ("pyproject.toml", "abclab", "notebooks")
    return next((f for f in folders if all((f / part).exists() for part in parts)), None)


def _notebooks(root: Path) -> dict[str, Path]:
    paths = sorted((root / "notebooks").glob("*.ipynb"))
    return {m[1]: path for path in paths if (m := re.fullmatch(r"\d+_([\w-]+)", path.stem))}


def _list() -> int:
    from abclab.functions.suites import CATALOGUE, SUITES
    from abclab.lab.command.runner import read
    from abclab.solve.methods import ADAPTERS, METHODS

    def title(path: Path) -> str:
        heading = re.search(r"^# (.*)", "\n".join(c.source for c in read(path).cells[:1]), re.M)
        return heading[1] if heading else ""

    sections = {
        "Methods": {name: method.summary for name, method in (METHODS | ADAPTERS).items()},
        "Functions": {name: function.summary for name, function in CATALOGUE.items()},
        "Suites": {name: suite.summary for name, suite in SUITES.items()},
        "Notebooks": {name: title(path) for name, path in _notebooks(_checkout() or ROOT).items()},
    }
    for heading, entries in sections.items():
        width = max(map(len, entries), default=0)
        lines = [f"  {name:{width}}  {summary}" for name, summary in entries.items()]
        print(heading, *lines, "", sep="\n")
    return 0


def _reproduce(options: argparse.Namespace) -> int:
    from abclab.lab.command import runner
    from abclab.lab.papers import notebook, printed_cells, scoreboard
    from abclab.plumbing.checks import one_of

    checkout, here = _checkout(), Path.cwd()
    notebooks = _notebooks(checkout or ROOT)
    # A file's own name, as the shell completes it, serves too.
    names = [re.sub(r"^\d+_", "", Path(x).stem) for x in options.names] or printed_cells.PAPERS
    chosen = {name: notebooks[one_of("notebook", name, notebooks)] for name in names}

    base = options.out.resolve() if options.out else checkout
    full = base or (here if here.name == RESULTS_FOLDER else here / RESULTS_FOLDER)
    folder = notebook.results_folder(base or here, quick=True) if options.quick else full
    env = _environment(options, folder, checkout or here)
    if folder.is_file():
        raise ValueError(f"{folder} is a file: give --out a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    print(f"Running at {'quick' if options.quick else 'full'} scale into {folder}")
    print("The first run after installing compiles the algorithms, so it is slower.", flush=True)

    progress = runner.Countdown(chosen.values(), options.quick)
    # Only a full run that finds nothing in the cache shows how long the cells take.
    cold = not options.quick and not any(Path(env["ABCLAB_CACHE"]).glob("*"))
    failed = []
    for name, original in chosen.items():
        target = folder / "notebooks" / original.name
        started = time.monotonic()
        try:
            copies = (target, full / "notebooks" / original.name)
            source = next((copy for copy in copies if runner.is_edited(copy, original)), original)
            if source != original:
                print(f"{name}: running your edited {source}; remove it to run the original.")
            stored = runner.run(source, target, env, progress, note_seconds=cold)
        except runner.NotebookError as error:
            print(f"{name} failed:\n{error}\n", file=sys.stderr)
            failed.append(name)
            continue
        minutes, seconds = divmod(round(time.monotonic() - started), 60)
        print(f"{name}: done in {minutes} min {seconds:02} s", flush=True)
        if stored != target:
            print(f"  {target.name} was edited meanwhile, so this run is in {stored.name}.")

    scoreboard.report(folder, options.quick)
    if folder == checkout and (pages := folder / "docs/scoreboard.py").exists():
        runpy.run_path(str(pages), run_name="__main__")
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


def _environment(options: argparse.Namespace, folder: Path, home: Path) -> dict[str, str]:
    """Return the variables that carry the options to a notebook's kernel."""
    from abclab.plumbing import checks, libraries

    cache = os.environ.get("ABCLAB_CACHE") or str(home / ".abclab_cache")
    env = {
        "ABCLAB_OUT": str(folder),
        "ABCLAB_QUICK": str(int(options.quick)),
        "ABCLAB_PROGRESS": "0",
        "ABCLAB_CACHE": cache if cache == "off" else str(expanded(cache).resolve()),
    }
    if options.workers is not None:
        env["ABCLAB_WORKERS"] = str(checks.workers(options.workers))
    if options.scheduler:
        libraries.library("distributed")  # If it is missing, say so now.
        env["ABCLAB_SCHEDULER"] = options.scheduler
    return env
