"""The manual's examples run as they are written, and its links lead somewhere."""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harness import MPIEXEC, PROGRAM, SOURCE

PAGES = sorted([*SOURCE.glob("*.md"), *SOURCE.glob("docs/*.md")])
WITH_EXAMPLES = ["README.md"] + [f"docs/{name}.md" for name in
                                 ("tutorial", "ebsd", "ice", "brine", "ceramic", "grains", "python")]
# These build the checkout. The first has a test of its own, and the second is what runs this one.
SET_UP = ("jobscripts/laptop.sh", "tests/run.sh")
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)
NUMBER = re.compile(r"-?\d+\.\d+(?:e[-+]\d+)?")


def environment(folder):
    tools = folder / "tools"
    tools.mkdir()
    for name, words in (("grainspec", f"'{PROGRAM}'"), ("python3", f"'{sys.executable}'"),
                        ("mpirun", f"'{shutil.which(MPIEXEC)}' -n 2")):
        (tools / name).write_text(f'#!/bin/sh\nexec {words} "$@"\n')
        (tools / name).chmod(0o755)
    return {**os.environ, "PATH": f"{tools}:{os.environ['PATH']}",
            "PYTHONPATH": str(Path(PROGRAM).parents[1] / "python")}


def same_line(shown, printed):
    return (NUMBER.sub("#", shown).split() == NUMBER.sub("#", printed).split()
            and [float(x) for x in NUMBER.findall(printed)] == pytest.approx(
                [float(x) for x in NUMBER.findall(shown)], rel=1e-5))


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_the_examples_run_and_print_what_is_shown(tmp_path, page):
    shutil.copytree(SOURCE / "docs/example", tmp_path / "docs/example")
    settings = environment(tmp_path)

    def output_of(*words):
        done = subprocess.run(words, cwd=tmp_path, env=settings, capture_output=True, text=True, timeout=600,
                              stdin=subprocess.DEVNULL)
        assert done.returncode == 0, f"{words[-1]}\n{done.stderr}"
        return iter(done.stdout.splitlines())

    blocks = [(kind, text) for kind, text in BLOCK.findall((SOURCE / page).read_text())
              if not text.startswith(SET_UP) and not re.search(r"\b(sbatch|srun)\b", text)]
    assert blocks and {kind for kind, _ in blocks} <= {"sh", "console", "python"}
    for kind, text in blocks:
        if kind == "sh":
            output_of("bash", "-e", "-c", text)
        for example in text.split("$ ")[1:] if kind == "console" else []:
            command, *shown = example.replace("\\\n", "").splitlines()
            printed = output_of("bash", "-e", "-c", command)
            for line in shown:
                assert line == "…" or any(same_line(line, each) for each in printed), line
    output_of("python3", "-c", "\n".join(text for kind, text in blocks if kind == "python"))


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)$", BLOCK.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading_and_the_readme_lists_every_page():
    broken = []
    for page in PAGES:
        prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text()))
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {link}")
    assert not broken
    index = (SOURCE / "README.md").read_text()
    assert not [page for page in SOURCE.glob("docs/*.md") if f"(docs/{page.name})" not in index]
