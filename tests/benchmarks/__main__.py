"""``python -m tests.benchmarks [SECTION...]`` prints the benchmark table, and exits 1 on a miss."""

import sys
import warnings
from importlib.util import find_spec

from nare_cli import AccuracyWarning
from nare_cli.experiments.storing.provenance import environment

from . import accuracy, commands, files, finite, kernels, own, proofs, queues, sizes, transforms

SECTIONS = {
    section.__name__: section
    for section in (
        kernels.transport,
        kernels.si,
        kernels.plain,
        sizes.h_tables,
        sizes.histories,
        kernels.compressed,
        own.twins,
        own.million,
        commands.tables,
        kernels.large,
        commands.memory,
        kernels.newton,
        queues.queues,
        queues.on_off,
        queues.level,
        finite.buffers,
        finite.slabs,
        queues.from_blocks,
        transforms.first_returns,
        queues.sweep_share,
        proofs.proof_time,
        proofs.defeat,
        proofs.against_mpmath,
        commands.sweeps,
        commands.cluster,
        files.reading,
        commands.startup,
        accuracy.accuracy,
    )
}


def main(names):
    if unknown := set(names) - set(SECTIONS):
        return f"Unknown: {', '.join(unknown)}. The sections are: {', '.join(SECTIONS)}"
    if find_spec("line_solver") is None or find_spec("PythonicDISORT") is None:
        return 'The benchmark needs its rivals. In the checkout, run: pip install ".[bench,test]"'
    print(environment(), "\n\n| Comparison | Figures | Value | Target |\n|:--|--:|--:|--:|")
    warnings.simplefilter("ignore", AccuracyWarning)
    missed = False
    for name in names or SECTIONS:
        for line in SECTIONS[name]():
            print(line, flush=True)
            missed |= not line.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
