import pickle
import sys

import pytest

from nare_cli import InputError, TransportProblem, solve
from nare_cli.base.errors import missing_extra
from nare_cli.base.messages import Message, Remedy, spelled
from nare_cli.cli.options import FLAGS
from nare_cli.experiments.row import KEYS


def test_one_remedy_in_three_spellings(nare):
    with pytest.raises(InputError, match=r"\. Use force_shift=True to go on"):
        solve(TransportProblem(8), "sda", eta=5)
    assert ". Use --force-shift to go on" in nare.refused("solve", "--n", 8, "--method", "sda", "--eta", 5)
    config = nare.config("n: 8\nmethod: sda\neta: 5")
    assert ". Set 'force_shift: true' to go on" in nare.refused("run", config)


def test_a_remedy_survives_nesting_and_pickling():
    inner = Message("bad; ", Remedy({"stop": "step", "tolerance": 1e-14}, {"method": "fast"}))
    message = pickle.loads(pickle.dumps(Message("x.npz: ", inner)))
    assert message == "x.npz: bad; use stop='step', tolerance=1e-14, or method='fast'"
    assert spelled(message, FLAGS) == "x.npz: bad; use --stop step --tol 1e-14, or --method fast"
    assert spelled(message, KEYS) == "x.npz: bad; set 'stop: step' and 'tolerance: 1e-14', or 'method: fast'"


def test_the_advice_for_a_missing_extra_reaches_an_environment_of_its_own(tmp_path, monkeypatch):
    advice = str(missing_extra("plot", "matplotlib"))
    assert "pipx inject nare-cli matplotlib" in advice
    assert advice.endswith(f'uv pip install --python "{sys.executable}" matplotlib')
    (tmp_path / "nare-cli-old").mkdir()
    (tmp_path / "nare-cli-old/pipx_metadata.json").touch()
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "nare-cli-old"))
    assert "pipx inject nare-cli-old h5py" in str(missing_extra("hdf5", "h5py"))
