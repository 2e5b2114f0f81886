from pathlib import Path

import arviz
import h5py
import numpy as np
import pandas as pd
import pytest

from demography.display import Language
from demography.reconstruction import Reconstruction, reconstruct
from support import refused, with_censuses


@pytest.fixture(scope="module")
def result():
    return reconstruct(**with_censuses(), draws=20, tune=20, chains=2)


def test_a_saved_result_reopens_whole(result, tmp_path):
    result.save(tmp_path / "نتيجة.nc")
    reopened = Reconstruction.load(tmp_path / "نتيجة.nc")
    for name in ("table", "priors", "censuses"):
        pd.testing.assert_frame_equal(getattr(reopened, name), getattr(result, name), check_exact=True)
    assert reopened.diagnostics == result.diagnostics
    assert list(map(Language("ar").text, reopened.notes)) == list(map(Language("ar").text, result.notes))
    assert reopened.draws.equals(result.draws)


def test_arviz_reads_it(result, tmp_path):
    result.save(tmp_path / "result.nc")
    ess = arviz.ess(arviz.from_netcdf(tmp_path / "result.nc"), var_names=["tfr"])
    np.testing.assert_allclose(ess["tfr"], result.select("tfr")["ess"])


def test_a_file_of_format_1_opens():
    stored = Reconstruction.load(Path(__file__).with_name("simulated-format-1.nc"))
    means = stored.draws["posterior"]["tfr"].mean(["chain", "draw"])
    np.testing.assert_allclose(stored.select("tfr")["mean"], means)
    assert "has not converged" in str(stored.warnings[0])


def test_other_files_are_refused(result, tmp_path):
    path = tmp_path / "result.nc"
    result.save(path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with refused("newer_format", file=str(path)):
        Reconstruction.load(path)
    path.write_bytes(path.read_bytes()[:500])
    with refused("not_a_reconstruction", file=str(path)):
        Reconstruction.load(path)
