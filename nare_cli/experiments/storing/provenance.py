"""The file beside each CSV that says how its rows were made."""

import json
import os
import platform
from contextlib import suppress
from datetime import datetime, timezone
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.version import __version__
from ...files.atomic import write_text
from ...files.text import read_text
from .encoding import FORMAT_VERSION

_MAX_BYTES = 500_000_000


def beside(csv: Path) -> Path:
    """NAME.meta.json for NAME.csv."""
    csv = csv.resolve()
    return csv.with_name((csv.stem if csv.suffix.lower() == ".csv" else csv.name) + ".meta.json")


def blas_libraries() -> list[dict[str, Any]]:
    import numpy  # noqa: F401  (loads the BLAS, so that it can be found)
    from threadpoolctl import threadpool_info

    keys = ("internal_api", "version", "architecture", "threading_layer", "num_threads")
    return [
        {key: found.get(key) for key in keys} for found in threadpool_info() if found["user_api"] == "blas"
    ]


def blas_threads(jobs: int) -> int:
    """Each job's share of the threads that BLAS may use in this process."""
    threads = max((library["num_threads"] for library in blas_libraries()), default=os.cpu_count() or 1)
    return max(1, threads // jobs)


def cpu_name() -> str:
    with suppress(OSError), open("/proc/cpuinfo") as info:
        for line in info:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def environment(jobs: int = 1) -> dict[str, Any]:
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


def record(
    config: dict[str, Any], made_by: dict[str, Any], earlier: dict[str, Any] | None = None
) -> dict[str, Any]:
    """``earlier`` is the record of rows that are being kept; other environments in it are carried on."""
    others = []
    if earlier:
        last = {
            key: value for key, value in earlier.items() if key not in ("format_version", "written", "config")
        }
        known = [*last.pop("earlier_environments", []), last]
        others = [other for other in known if other != made_by]
    written = datetime.now(timezone.utc).isoformat(timespec="seconds")
    head = {"format_version": FORMAT_VERSION, "written": written}
    return head | made_by | {"earlier_environments": others, "config": config}


def write(csv: Path, content: dict[str, Any]) -> None:
    write_text(beside(csv), json.dumps(content, indent=1) + "\n")


def read(csv: Path) -> dict[str, Any]:
    """The record beside a CSV. Rows stand on their own, so a missing or damaged one is just empty."""
    try:
        content = json.loads(read_text(beside(csv), _MAX_BYTES))
        newer = content["format_version"] > FORMAT_VERSION
        whole = isinstance(content["config"], dict) and isinstance(content["earlier_environments"], list)
    except (ValueError, KeyError, TypeError, RecursionError):
        return {}
    if newer:
        raise InputError(
            f"{csv} has format version {content['format_version']}, from a newer nare. Upgrade nare"
        )
    return content if whole else {}


def planned(csv: Path) -> dict[str, dict[str, Any]]:
    """The settings that the rows of a run were computed with, by their ``case``."""
    cases = read(csv).get("config", {}).get("cases")
    return (
        {case.get("case", ""): case for case in cases if isinstance(case, dict)}
        if isinstance(cases, list)
        else {}
    )
