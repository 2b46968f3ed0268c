"""Sorts C++ sources into batches that can each be compiled as one file, which reads the headers once.

Two sources stay apart if one has a private name that the other also declares or includes. Names are taken
from the layout that clang-format gives, so a clash can be missed: whoever compiles a batch must then fall
back on its files. Usage: batches.py SOURCE... prints the number of each one's batch, as a CMake list.
"""
import re
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
INCLUDE_FOLDERS = [CHECKOUT / name for name in ("include", "src", "tests", "drivers", "drivers/cli")]
LARGEST_BATCH = 24
BRACKETS = re.compile(r"<[^<>]*>|\[\[.*?\]\]| final\b|alignas\(.*?\)")
# A declaration starts in the first column. Macros and the definitions of members declare nothing new.
DECLARATION = re.compile(r"(?!namespace |using \w+::|[A-Z_]{4,}\()(?=[A-Za-z\[ ])(?! {2})"
                         r"[^(={]*?(?<![:\w])(\w+)(?:[({;\[]| [={:]| =$)")
UNNAMED_NAMESPACE = re.compile(r"^namespace \{$(.*?)^\}  // namespace$", re.MULTILINE | re.DOTALL)


def declared_in(text: str) -> set[str]:
    for _ in range(4):  # From the inside out.
        text = "\n".join(BRACKETS.sub("", line) for line in text.splitlines() if not line.startswith("  "))
    return {match[1] for line in text.splitlines() if (match := DECLARATION.match(line))}


@cache
def names_and_includes(file: Path) -> tuple[set[str], list[Path]]:
    text = file.read_text(encoding="utf-8")
    headers = [folder / name for name in re.findall(r'^#include "(.*)"', text, re.MULTILINE)
               for folder in (file.parent, *INCLUDE_FOLDERS)]
    return declared_in(text), [header for header in headers if header.is_file()]


@dataclass
class Source:
    path: Path
    private: set[str]  # In its unnamed namespaces.
    public: set[str]  # In the rest of it, and in its headers.

    def clashes_with(self, other: "Source") -> bool:
        return bool(self.private & other.private or self.private & (other.public - self.public)
                    or other.private & (self.public - other.public))


def read_source(path: Path) -> Source:
    files = [path]
    for file in files:
        files += [header for header in names_and_includes(file)[1] if header not in files]
    included = set().union(*(names_and_includes(header)[0] for header in files[1:]))
    private = declared_in("".join(UNNAMED_NAMESPACE.findall(path.read_text(encoding="utf-8"))))
    return Source(path, private, included | (names_and_includes(path)[0] - private))


def batches_of(paths: list[Path]) -> list[list[Path]]:
    batches: list[list[Source]] = []
    for source in map(read_source, paths):
        for batch in batches:
            if len(batch) < LARGEST_BATCH and not any(map(source.clashes_with, batch)):
                batch.append(source)
                break
        else:
            batches.append([source])
    return [[source.path for source in batch] for batch in batches]


if __name__ == "__main__":
    sources = [Path(word) for word in sys.argv[1:]]
    numbers = {path: number for number, batch in enumerate(batches_of(sources)) for path in batch}
    print(";".join(str(numbers[path]) for path in sources), end="")
