"""The command."""

import argparse
import gc
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import NoReturn

import lazy_loader

from stablefit import __version__
from stablefit.cli.new import new
from stablefit.cli.reproduce import plan, reproduce
from stablefit.cli.terminal import INTERRUPTED, forgive_unprintable, prompt_interrupt

# These load the library, which the other commands do without.
fit = lazy_loader.load("stablefit.cli.fit", suppress_warning=True)
fit_flags = lazy_loader.load("stablefit.cli.fit_flags", suppress_warning=True)

MISTAKE = 2  # the exit status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """One line, without the long list of flags."""
        self.exit(MISTAKE, f"stablefit: {message} (see {self.prog} --help)\n")


def build_parser(command: str = "fit") -> argparse.ArgumentParser:
    parser = _Parser(prog="stablefit", description="Statistics with heavy, alpha-stable tails.")
    parser.add_argument("--version", action="version", version=f"stablefit {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    fitting = commands.add_parser(
        "fit",
        help="fit a law, a regression or an autoregression to a file",
        usage="stablefit fit FILE [--column NAME] [--on A,B | --formula FORMULA | --ar ORDER] [options]",
        allow_abbrev=False,
    )
    if command == "fit":
        fit_flags.add_fit_flags(fitting)
    commands.add_parser("new", help="write a small simulation study to start from").add_argument(
        "folder", type=Path, help="the folder that gets the study, in config/"
    )
    for name, purpose in {
        "reproduce": "run a study of your own, or reproduce the papers",
        "plan": "say what `reproduce` would do, and how much time and disk it would take",
    }.items():
        add = commands.add_parser(
            name, help=purpose, epilog="What follows -- goes to Snakemake."
        ).add_argument
        add(
            "folder",
            type=Path,
            nargs="?" if name == "plan" else None,
            default=".",
            help="the folder that gets results/, reports/ and an editable config/",
        )
        add("--preset", help="how much to simulate: paper (the default), quick or settle")
        add("--paper", action="append", default=[], help="only this paper, such as wu2018; may be repeated")
        add("--cores", default="all", help="the number of cores to use; by default, all")
        if name == "reproduce":
            add("--verbose", action="store_true", help="show Snakemake's full log")
    return parser


def _with_negative_values(words: list[str]) -> list[str]:
    """argparse would take the value in `--na -99.99,-999` for a flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-\.?\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


@contextmanager
def _as_own_process() -> Iterator[None]:
    """What only the command may do, and not a program that calls `main`."""
    gc.set_threshold(50_000)  # the imports make many objects, and no garbage
    with prompt_interrupt():
        yield
    gc.freeze()  # spares the search for garbage at exit


def _run(words: list[str], own_process: bool) -> int:
    split = words.index("--") if "--" in words and words[0] in ("reproduce", "plan") else len(words)
    arguments = build_parser("".join(words[:1])).parse_args(_with_negative_values(words[:split]))
    if arguments.command in ("reproduce", "plan"):
        return (reproduce if arguments.command == "reproduce" else plan)(arguments, words[split + 1 :])
    if arguments.command == "new":
        return new(arguments.folder)
    with _as_own_process() if own_process else nullcontext():
        return fit.fit_file(arguments)


def main(argv: Sequence[str] | None = None) -> int:
    forgive_unprintable()
    try:
        return _run(list(sys.argv[1:] if argv is None else argv), own_process=argv is None)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except MemoryError:
        message = "there is not enough memory; ask for a smaller model, or for fewer rows, steps or resamples"
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except ValueError as error:
        message = str(error)
    print(f"stablefit: {message}", file=sys.stderr)
    return MISTAKE
