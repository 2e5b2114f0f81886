import io

import pandas as pd
import pytest
from typer.testing import CliRunner

import simulated_single_years as single
from demography.projection import project
from demography_reports.cli import app


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def tables():
    return single.tables(3, seed=0)


@pytest.fixture
def folder(tables, tmp_path):
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    return tmp_path


def assert_projects(data, tables):
    done = run("project", data, "--step", 1, "--format", "csv")
    assert done.exit_code == 0, done.stderr
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(done.stdout)), project(**tables, step=1).table)


def test_single_years_are_read_from_csv_files(folder, tables):
    assert_projects(folder, tables)


@pytest.mark.parametrize("across", [None, "year", "age"])
def test_single_years_are_read_from_a_workbook(tables, tmp_path, across):
    with pd.ExcelWriter(tmp_path / "simulated.xlsx") as workbook:
        for name, table in tables.items():
            if across and "age" in table:
                down = [key for key in table.columns[:-1] if key != across]
                table = table.pivot(index=down, columns=across, values=table.columns[-1]).reset_index()
            table.to_excel(workbook, sheet_name=name, index=False)
    assert_projects(tmp_path / "simulated.xlsx", tables)


def test_the_wrong_step_exits_2_with_the_cure(folder):
    done = run("project", folder)
    assert (done.exit_code, "survival.csv" in done.stderr, "--step 1" in done.stderr) == (2, True, True)
    done = run("reconstruct", folder, "--step", 2, "--lang", "ar")
    assert (done.exit_code, "طول الخطوة 2" in done.stderr) == (2, True)


def test_reconstruct_takes_the_step(folder):
    done = run("reconstruct", folder, "--step", 1, "--draws", 10, "--tune", 10, "--chains", 2, "--format", "csv")
    assert list(pd.read_csv(io.StringIO(done.stdout)).query("quantity == 'tfr'")["year"]) == [1980, 1981, 1982]
