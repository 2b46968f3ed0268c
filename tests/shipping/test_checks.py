"""The checks of CI fail where they should."""
import json
import shutil
import sys

import pytest
from harness import SOURCE
from shell import run


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return [folder / name for name in files]


@pytest.mark.parametrize("file, line, status", [
    ("src/medium/formats/a.cpp", '#include "grainspec/lattice/lattice.hpp"', 0),
    ("src/medium/formats/a.cpp", '#include "../geometry.hpp"', 0),
    ("src/medium/formats/a.cpp", '#include "grainspec/io/result.hpp"', 1),
    ("src/medium/formats/a.cpp", '#include "../../io/part.hpp"', 1),
    ("src/medium/a.hpp", '#include "spectral/dense/block.hpp"', 1),
    ("src/study/a.cpp", '#include "../../drivers/cli/options.hpp"', 1),
    ("include/grainspec/base/a.hpp", "#include <grainspec/lattice/lattice.hpp>", 1),
    ("src/unlisted/a.cpp", "", 1)])
def test_an_include_that_points_up_a_layer_fails(tmp_path, file, line, status):
    write(tmp_path, {file: f"#include <vector>\n{line}\n"})
    assert (file in run(sys.executable, SOURCE / ".ci/layers.py", tmp_path, status=status)) == bool(status)


@pytest.mark.skipif(not shutil.which("clang-tidy"), reason="clang-tidy is absent")
def test_clang_tidy_finds_in_batches_what_it_would_in_each_file(tmp_path):
    def tidy(files, status):
        sources = write(tmp_path / "src", files)
        commands = [{"file": str(source), "command": "c++ -std=c++20"} for source in sources]
        write(tmp_path, {"compile_commands.json": json.dumps(commands)})
        return run(sys.executable, "-B", SOURCE / ".ci/tidy.py", tmp_path, 1, *sources, status=status)

    private = "namespace {{\nconstexpr int {} = 1, missed = 2;\n}}  // namespace\n".format
    assert "2 batches" in tidy({"a.cpp": private("same"), "b.cpp": private("same")}, 0)
    assert "1 batches" in tidy({"a.cpp": private("one"), "b.cpp": private("other")}, 0)
    found = tidy({"a.cpp": private("one") + "int* first = 0;\n",
                  "b.cpp": private("other") + "int* second = 0;\n",
                  "c.cpp": "#include <cstddef>\nusing std::byte;\n"}, 1)
    for fault in "a.cpp:4:14: error: use nullptr", "b.cpp:4:15: error: use nullptr", "'byte' is unused":
        assert fault in found
    assert "undeclared identifier" in tidy({"a.cpp": "int one;\n", "b.cpp": "int two = three;\n"}, 1)
