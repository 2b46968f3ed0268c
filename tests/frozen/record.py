"""Made tests/data/release-1.0 from its three text files, with the program of release 1.0 first on PATH."""
import json
import re
import shutil
import tempfile
from pathlib import Path

import h5py
import numpy as np

from release_cases import (CHECKPOINTS, DATA, MEDIA, MEDIUM_FILES, ONE_STEP, REPORTS, RESULTS, SWEEP,
                           grainspec, succeed)


def record_media(scratch):
    arrays = {}
    for name, words in MEDIA.items():
        succeed(f"medium {words} --overwrite --output {scratch / 'm.h5'}", DATA)
        with h5py.File(scratch / "m.h5") as file:
            arrays.update({f"{name}/{key}": item[()] for key, item in file.items()
                           if isinstance(item, h5py.Dataset)})
    np.savez_compressed(DATA / "media.npz", **arrays)


def record_checkpoint(name, ranks, words):
    step = f"run {words} {ONE_STEP} --output {name}"
    stops = 0
    while grainspec(step, DATA, ranks).returncode == 75:
        stops += 1
    (DATA / name).rename(DATA / f"finished-{name}")
    for _ in range(stops - 2):
        assert grainspec(step, DATA, ranks).returncode == 75
    for journal in DATA.glob(f"{name}.checkpoint/journal-*"):
        if journal.stat().st_size == 0:
            journal.unlink()


def main():
    assert succeed("--version", None).split()[-1] == "1.0.0" and not (DATA / "media.npz").exists()
    for name, words in MEDIUM_FILES.items():
        succeed(f"medium {words} --output {name}", DATA)
    scratch = Path(tempfile.mkdtemp())
    record_media(scratch)
    shutil.rmtree(scratch)
    for name, words in RESULTS.items():
        succeed(f"run {words} --output {name}", DATA)
    for name, (ranks, words) in CHECKPOINTS.items():
        record_checkpoint(name, ranks, words)
    succeed(f"{SWEEP} --output sweep.csv", DATA)
    reports = {name: json.loads(succeed(words, DATA)) for name, words in REPORTS.items()}
    (DATA / "reports.json").write_text(json.dumps(reports) + "\n")
    options = {command: re.findall(r"^  (--[a-z0-9-]+)", succeed(f"{command} --help", DATA), re.MULTILINE)
               for command in ("run", "medium", "show", "sweep", "bounds", "merge", "plot")}
    (DATA / "options.json").write_text(json.dumps(options) + "\n")
    for picture in DATA.glob("*.xdmf"):
        picture.unlink()


if __name__ == "__main__":
    main()
