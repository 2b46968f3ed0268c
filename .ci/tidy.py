"""Runs clang-tidy on every C++ source of a build, in batches. Usage: tidy.py BUILD JOBS [SOURCE...]

Alone, each file would cost more for the system's headers than for its own code.
"""
import json
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(CHECKOUT / "src/cmake"))
from batches import batches_of  # noqa: E402

Flags = tuple[str, ...]


def flags_of(command: str) -> Flags:
    """Without what only GCC knows, and without -Wshadow, which would reach into the next file."""
    words = shlex.split(command)
    wanted = ("-D", "-U", "-I", "-isystem", "-std=", "-W")
    unwanted = ("-Wshadow", "-Winvalid-pch", "-Wno-maybe-uninitialized")
    return tuple(word for before, word in zip(words, words[1:])
                 if before == "-isystem" or word.startswith(wanted) and word not in unwanted)


def clang_tidy(sources: list[Path], flags: Flags) -> str:
    """Its complaints."""
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as batch:
        batch.writelines(f'#include "{source}"  // NOLINT\n' for source in sources)
        batch.flush()
        done = subprocess.run(["clang-tidy", "--quiet", f"--config-file={CHECKOUT}/.clang-tidy",
                               batch.name if len(sources) > 1 else sources[0], "--", *flags],
                              capture_output=True, text=True)
    return "" if done.returncode == 0 else done.stdout or done.stderr or f"clang-tidy failed on {sources}\n"


def check(sources: list[Path], flags: Flags) -> str:
    complaints = clang_tidy(sources, flags)
    if len(sources) == 1 or "[clang-diagnostic-error]" not in complaints:
        return complaints
    # Private names may have clashed. The files that are blamed go alone, and the rest stay together.
    blamed = re.findall(r"^(.*?):\d+:\d+: .*\[clang-diagnostic-error\]", complaints, re.MULTILINE)
    alone = [source for source in sources if str(source) in blamed] or sources
    rest = [source for source in sources if source not in alone]
    return "".join(check([source], flags) for source in alone) + (check(rest, flags) if rest else "")


def unused_usings(source: Path) -> Iterator[str]:
    """clang-tidy looks for these only in the file that it is given, which is the batch."""
    text = source.read_text(encoding="utf-8")
    for name in re.findall(r"^using [\w:]+::(\w+);", text, re.MULTILINE):
        if len(re.findall(rf"\b{name}\b", text)) == 1:
            yield f"{source}: error: using declaration '{name}' is unused [misc-unused-using-decls]\n"


def main(build: str, jobs: str, *names: str) -> int:
    commands = {Path(entry["file"]): entry["command"]
                for entry in json.loads(Path(build, "compile_commands.json").read_text())}
    sources = [Path(name).resolve() for name in names]
    alike = defaultdict(list)
    for source in sources:
        if source not in commands:
            sys.exit(f"{source} belongs to no target of {build}, so its flags are unknown")
        alike[flags_of(commands[source])].append(source)
    work = [(batch, flags) for flags, group in alike.items() for batch in batches_of(group)]
    work.sort(key=lambda item: -len(item[0]))
    with ThreadPoolExecutor(int(jobs)) as pool:
        complaints = "".join(pool.map(lambda item: check(*item), work))
    complaints += "".join(line for source in sources for line in unused_usings(source))
    print(f"{complaints}{len(sources)} files were checked, in {len(work)} batches")
    return 1 if complaints or not sources else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
