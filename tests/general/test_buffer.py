"""A finite buffer, against known values, its spectral expansion and the level."""

import math

import numpy as np
import pytest

import nare_cli
from nare_cli import InputError, MatrixProblem, queue_buffer, queue_level
from tests.compare import EPS, assert_close, close
from tests.general.finite_references import SpectralBuffer
from tests.general.models import generator, sources

Q = [[-1, 1, 0], [2, -3, 1], [0, 4, -4]]
EVEN = [[-1, 1], [1, -1]], [1, -1]


def buffer_of(q, rates, **keywords):
    return queue_buffer(MatrixProblem.from_generator(q, rates, **keywords))


def seeded(seed):
    """Return a dense, stiff or sparse queue, perhaps with rests, at a load from 0.01 to 1.7."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 6))
    rates = 10 ** rng.uniform(-1, 1, (size, size))
    rates *= [
        1,
        10 ** rng.uniform(-6, 6, (size, 1)),
        np.eye(size, k=1) + np.eye(size, k=-1),
        np.roll(np.eye(size), 1, 1) * 10 ** rng.uniform(-4, 4, (size, size)),
    ][seed % 4]
    q, speeds = generator(rates), np.resize([1.0, -1.0], size) * 10 ** rng.uniform(-2, 1, size)
    speeds[2:] *= rng.random(size - 2) > 0.2
    jumps = q / -q.diagonal()[:, None]
    flows = (
        np.linalg.solve(np.vstack([jumps.T[1:], np.ones(size)]), np.eye(size)[-1]) / -q.diagonal() * speeds
    )
    load = [0.5, 1, 1.7, 1 - 1e-8, 0.01, 0.95, 1 + 1e-4][seed % 7]
    speeds[speeds > 0] *= load * -flows[flows < 0].sum() / flows[flows > 0].sum()
    return q, speeds


@pytest.mark.parametrize(
    ("rates", "size", "expected"),
    [
        ((-2, 0.5, 3), 5, (0.012970561580913146, 0.2388767077311968, 0.6807888857286056)),
        ((-2, 0, 3), 100, (8.077718049345526e-33, 0.16189059508257078, 0.4615384615384617)),
        ((-0.5, 0.5, 3), 5, (0.10059682226789926, 0.8339052831767779, 2.943357091886473)),
    ],
)
def test_known_values(rates, size, expected):
    buffer = buffer_of(Q, rates)
    assert (buffer.loss(size), buffer.tail(1, size), buffer.mean(size)) == close(expected, rel=1e-12)


def test_zero_drift_at_every_size():
    buffer, sizes = buffer_of(*EVEN), np.array([0, 1e-300, 1, 1e10, 1e100, 1e300])
    assert_close(buffer.loss(sizes), 1 / (2 + 2 * sizes), rel=1e-12)
    assert_close(buffer.mean(sizes), sizes / 2, rel=1e-12)
    assert_close(buffer.tail(sizes[3:] / 4, sizes[3:]), 0.75, rel=1e-9)
    assert_close(buffer.size([1, 0.5, 0.25, 1e-9, 1e-200, 0]), [0, 0, 1, 5e8 - 1, 5e199, math.inf], rel=1e-12)


def assert_agrees(q, speeds, sizes):
    buffer, exact = buffer_of(q, speeds), SpectralBuffer(q, speeds)
    for size in sizes:
        levels = [0, 0.3 * size, (1 - 1e-6) * size]
        expected = exact.at(size, levels)
        found = [buffer.loss(size), buffer.mean(size), *buffer.tail(levels, size)]
        assert_close(found, expected, rel=1e-12, abs=1e-72)


@pytest.mark.parametrize("seed", range(100))
def test_seeded_queues(seed):
    q, speeds = seeded(seed)
    assert_agrees(q, speeds, np.abs(speeds / q.diagonal()).max() * np.array([1e-9, 1, 30, 1e4, 1e9]))


def test_states_that_take_more_jumps_to_reach_than_a_thin_layer_has_terms():
    assert_agrees(*sources(18, 0.02, 16.5), [1e-3, 1])


@pytest.mark.parametrize("seed", [0, 2, 4, 5, 7, 9, 11, 12])
def test_the_size_has_the_loss(seed):
    q, speeds = seeded(seed)
    buffer = buffer_of(q, speeds)
    limit, most = buffer.loss([math.inf, 0])
    losses = limit + (most - limit) * np.array([0.999, 0.3, 1e-6, 1e-6 if limit else 1e-55])
    exact = SpectralBuffer(q, speeds)
    assert_close([exact.at(size, [])[0] for size in buffer.size(losses)], losses, rel=1e-12)


def test_the_size_of_the_example_and_sizes_that_do_not_exist():
    assert buffer_of(Q, (-2, 0.5, 3)).size(1e-9) == close(32.8750263190111, rel=1e-13)
    overloaded = buffer_of(Q, (-0.5, 0.5, 3))
    assert overloaded.loss(math.inf) == close(1 / 13, rel=1e-14)
    assert overloaded.size([0, 0.07, 9]).tolist() == [math.inf, math.inf, 0]
    assert overloaded.mean([1e300, math.inf]) == close([1e300, math.inf], rel=1e-12)


def test_a_large_buffer_tends_to_the_level():
    queue, levels = nare_cli.problem("on-off", sources=100), [0, 1, 50, 400]
    buffer, level = queue_buffer(queue), queue_level(queue)
    for size in (1e5, 1e300, math.inf):
        assert buffer.mean(size) == close(level.mean, rel=2e-12)
        assert_close(buffer.tail(levels, size), level.tail(levels), rel=2e-12)


def test_transient_states_have_no_weight_and_a_class_may_only_rise_or_fall():
    q = np.pad(np.array(Q, float), (0, 1))
    q[3] = 1, 0, 2, -3
    assert buffer_of(q, (-2, 0.5, 3, 7)).loss(5) == close(buffer_of(Q, (-2, 0.5, 3)).loss(5), rel=100 * EPS)
    full, empty = buffer_of(q, (13, 0, 0, -1)), buffer_of(q, (-1, 0, -1, 1))
    assert (full.loss(5), full.mean(5), full.tail(4, 5), full.size(1)) == close(
        (8, 5, 1, math.inf), rel=1e-14
    )
    assert (empty.loss(5), empty.mean(5), empty.tail(0, 5), empty.size(0)) == (0, 0, 0, 0)


def test_shapes_and_levels_outside_the_buffer():
    buffer = buffer_of(*EVEN)
    assert buffer.tail([[-1], [2], [math.inf]], [0, 2]).tolist() == [[1, 1], [0, 0], [0, 0]]
    assert buffer.loss([]).shape == (0,)
    assert isinstance(buffer.mean(1), float)


def test_refusals():
    with pytest.raises(InputError, match="killing"):
        buffer_of(*EVEN, killing=0.1)
    with pytest.raises(InputError, match="2 closed classes"):
        buffer_of(np.kron(np.eye(2), EVEN[0]), [1, -1, 1, -2])
    with pytest.raises(InputError, match="needs Q"):
        queue_buffer(nare_cli.problem("two-by-two"))
    buffer = buffer_of(*EVEN)
    for method in (buffer.loss, buffer.mean, buffer.size, lambda size: buffer.tail(1, size)):
        for wrong in (-1, math.nan, "big", 1j):
            with pytest.raises(InputError, match=r"at least 0|real numbers"):
                method(wrong)


def test_the_command(nare):
    np.savez("q.npz", Q=Q, rates=[-2, 0.5, 3])
    words = ("buffer", "--matrices", "q.npz")
    rows = nare.json(*words, "--size", "0 to 5 by 5", "--loss", "1e-9, 0", "--x", 1)
    assert [list(row) for row in rows] == [["size", "loss", "mean", "x", "tail"]] * 4
    assert [row["size"] for row in rows] == [0, 5, close(32.8750263190111, rel=1e-13), None]
    assert rows[1]["tail"] == close(0.2388767077311968, rel=1e-13)
    for form in ("table", "markdown", "latex", "csv"):
        assert "0.68078888572" in nare.inside(*words, "--size", "5,inf", "--format", form).stdout
    assert "--size" in nare.refused(*words)
    assert "at least 0" in nare.refused(*words, "--size", -1)
    np.savez("falls.npz", Q=Q, rates=[-2, 0, -3])
    assert nare.json("buffer", "--matrices", "falls.npz", "--size", 1) == [{"size": 1, "loss": 0, "mean": 0}]
