"""Finite buffers against BuTools, and slabs against PythonicDISORT."""

import warnings
from functools import partial

from threadpoolctl import threadpool_limits

from nare_cli import MatrixProblem, TransportProblem, queue_buffer, slab
from tests.general.finite_references import SpectralBuffer, SpectralSlab
from tests.general.models import sources

from .harness import Line, compared, race
from .peers import butools_loss, disort


def _buffer(q, rates):
    return queue_buffer(MatrixProblem.from_generator(q, rates))


def buffers():
    for count in (20, 100):
        queue = sources(count, 0.5, int(count / 3 / 0.9) + 0.5)
        size = float(_buffer(*queue).size(1e-9))
        # NumPy's threads and SciPy's would compete in BuTools, which also warns of its conditioning.
        with threadpool_limits(1), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            times = race(
                40,
                theirs=partial(butools_loss, *queue, size),
                loss=partial(lambda queue, size: _buffer(*queue).loss(size), queue, size),
                sizing=partial(lambda queue: _buffer(*queue).size(1e-9), queue),
            )
        yield compared(f"BuTools / one loss, {count} on/off sources", times["theirs"], times["loss"], ">=", 2)
        yield compared(
            f"The size for a loss / one loss, {count} sources", times["sizing"], times["loss"], "<=", 5
        )
        if count == 20:
            [exact, _] = SpectralBuffer(*queue).at(size, [])
            theirs, ours = (
                abs(x / exact - 1) for x in (butools_loss(*queue, size), _buffer(*queue).loss(size))
            )
            yield Line("… and the errors of the losses", f"{theirs:.1e} / {ours:.1e}", ours, "<=", 1e-12)


def _shares(n, c, thickness, mu):
    layer = slab(TransportProblem(n, 0, c, "gauss"), thickness)
    return layer.albedo(mu), layer.transmission(mu)


def slabs():
    for n in (16, 128):
        case = n, 0.9, 2.0, 0.6
        with threadpool_limits(1):
            times = race(30, theirs=partial(disort, *case), ours=partial(_shares, *case))
        yield compared(f"PythonicDISORT / `slab`, {n} nodes", *times.values())
    for c, thickness in ((0.9, 2.0), (0.9, 1e-8), (0.8, 100.0), (1 - 1e-12, 1e6)):
        exact = SpectralSlab(TransportProblem(16, 0, c, "gauss")).at(thickness, 0.6)[:2]
        for n in (16, 128):
            case = n, c, thickness, 0.6
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found = disort(*case), _shares(*case)
            # No reference is affordable at 128 nodes, so there the two are set beside each other.
            theirs, ours = (
                max(abs(x / y - 1) for x, y in zip(pair, exact if n == 16 else found[1], strict=True))
                for pair in found
            )
            what = f"{n} nodes, c = {c}, thickness {thickness:g}"
            if n == 16:
                yield Line(f"Their errors, {what}", f"{theirs:.1e} / {ours:.1e}", ours, "<=", 1e-12)
            else:
                yield Line(f"Their difference, {what}", f"{theirs:.1e}", theirs, "", None)
