"""The file beside each CSV that says how its rows were made."""

import json
import os
import platform
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timezone
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from ...base.columns import FORMAT_VERSION
from ...base.errors import InputError
from ...base.version import __version__
from ...files.atomic import write_text
from ...files.text import read_text

_MAX_BYTES = 500_000_000
# The format and the versions stand within this many bytes of the start.
_START = 4096

JsonObject = Mapping[str, object]


class Provenance(NamedTuple):
    config: JsonObject
    environments: list[JsonObject]  # each set-up that rows were made under, the latest last

    @property
    def cases(self) -> list[JsonObject]:
        """The settings of the cases of a run."""
        cases = self.config.get("cases")
        return [case for case in cases if isinstance(case, dict)] if isinstance(cases, list) else []


def beside(csv: Path) -> Path:
    """Return the path of the provenance that lies beside a CSV: NAME.meta.json for NAME.csv."""
    csv = csv.resolve()
    return csv.with_name((csv.stem if csv.suffix.lower() == ".csv" else csv.name) + ".meta.json")


def blas_libraries() -> list[dict[str, object]]:
    import numpy  # noqa: F401  (loads the BLAS, so that it can be found)
    from threadpoolctl import threadpool_info

    keys = ("internal_api", "version", "architecture", "threading_layer", "num_threads")
    return [
        {key: found.get(key) for key in keys} for found in threadpool_info() if found["user_api"] == "blas"
    ]


def blas_threads(jobs: int) -> int:
    """Each job's share of the threads that BLAS may use in this process."""
    threads = max(
        (int(str(library["num_threads"])) for library in blas_libraries()), default=os.cpu_count() or 1
    )
    return max(1, threads // jobs)


def cpu_name() -> str:
    with suppress(OSError), open("/proc/cpuinfo") as info:
        for line in info:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def environment(jobs: int = 1) -> dict[str, object]:
    """The software and hardware of this process. ``threads`` is for each of the ``jobs``."""
    return {
        "versions": {
            "nare": __version__,
            "numpy": version("numpy"),
            "scipy": version("scipy"),
            "python": platform.python_version(),
        },
        "blas": blas_libraries(),
        "threads": blas_threads(jobs),
        "jobs": jobs,
        "cpu": {"model": cpu_name(), "cores": os.cpu_count()},
        "system": f"{platform.system()} {platform.machine()}",
    }


def write(csv: Path, config: JsonObject, made_by: JsonObject, earlier: Provenance | None = None) -> None:
    """Write a run's provenance.

    ``earlier`` is the provenance of rows that are being kept. Its other environments are carried on.
    """
    written = datetime.now(timezone.utc).isoformat(timespec="seconds")
    others = [other for other in earlier.environments if other != made_by] if earlier else []
    content = {"format_version": FORMAT_VERSION, "written": written, **made_by}
    content |= {"earlier_environments": others, "config": config}
    write_text(beside(csv), json.dumps(content, indent=1) + "\n")


def read(csv: Path) -> Provenance | None:
    """The provenance beside a CSV. Rows stand on their own, so a missing or damaged one is just None."""
    try:
        content = json.loads(read_text(beside(csv), _MAX_BYTES))
        stored_version = content.pop("format_version")
        is_newer = stored_version > FORMAT_VERSION
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
    if is_newer:
        raise InputError(f"{csv} has format version {stored_version}, from a newer nare. Upgrade nare")
    config, others = content.pop("config", None), content.pop("earlier_environments", None)
    content.pop("written", None)
    if isinstance(config, dict) and isinstance(others, list):
        return Provenance(config, [*others, content])
    return None


def is_one(path: Path) -> bool:
    """Return whether a file begins as every provenance does, even one that has been damaged since."""
    with open(path, "rb") as file:
        start = file.read(_START).replace(b"\0", b"")
    return all(key in start for key in (b'"format_version"', b'"versions"', b'"nare"'))


def is_of_a_sweep(csv: Path) -> bool:
    """Return whether ``nare run`` made the rows that belong in this file."""
    found = read(csv)
    return found is not None and "cases" in found.config


def planned(csv: Path) -> dict[object, JsonObject]:
    """The settings that the rows of a run were computed with, by their ``case``."""
    found = read(csv)
    return {case.get("case"): case for case in found.cases} if found else {}
