import io
import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from demography import datasets
from demography.projection import project
from demography_reports.cli import app
from simulated_calendars import calendars
from simulated_deaths import hide, registered_late
from support import grid, simulated, with_censuses


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def folder(path, tables):
    for name, table in tables.items():
        table.to_csv(path / f"{name}.csv", index=False)
    return path


def test_life_table_as_json_and_as_a_table(tmp_path):
    (tmp_path / "rates.csv").write_text("age,rate\n60,0.1\n65,0.1\n")
    rows = json.loads(run("life-table", tmp_path / "rates.csv", "--format", "json").stdout)
    assert list(rows[0]) == ["year", "sex", "age", "mx", "ax", "qx", "lx", "Lx", "Tx", "ex"]
    assert (rows[0]["year"], rows[0]["age"], rows[0]["ex"]) == (None, 60, pytest.approx(10))
    assert "العمر" in run("life-table", tmp_path, "--lang", "ar").stdout


def test_project_gives_full_precision_and_keeps_notes_off_standard_output(tmp_path):
    done = run("project", folder(tmp_path, simulated()), "--format", "csv")
    printed = pd.read_csv(io.StringIO(done.stdout))
    pd.testing.assert_frame_equal(printed, project(**simulated()).table, rtol=1e-14)
    assert "migration is taken to be zero" in done.stderr


def test_reconstruct_warns_saves_and_reopens(tmp_path):
    out = tmp_path / "out"
    done = run(
        "reconstruct", folder(tmp_path, with_censuses()), "--draws=20", "--tune=20", "--out", out, "--format=csv"
    )
    assert done.stdout.startswith("quantity,year,sex,age,mean,sd,lower,median,upper,ess,rhat")
    assert "Sampling" in done.stderr and "has not converged" in done.stderr
    assert (out / "reconstruction.csv").read_text() == done.stdout
    again = run("reconstruct", out / "reconstruction.nc", "--format=csv", "--lang=ar")
    assert again.stdout == done.stdout and "لم تتقارب" in again.stderr


def test_bundled_estimates_are_called_estimates():
    assert "UN estimates" in run("life-table", "--country", "JOR").stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ["life-table"],
        ["project", "absent.xlsx"],
        ["report", "FRA"],
        ["report", "JOR", "--lang", "fr"],
        ["report", "JOR", "EGY", "--data", "x.csv"],
        ["reconstruct", "--country", "JOR"],
    ],
)
def test_bad_input_exits_2(arguments):
    done = run(*arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr.splitlines()[-1].startswith("Error: ")


def test_arabic_survives_a_western_code_page(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    command = [sys.executable, "-m", "demography_reports", "life-table", tmp_path / "absent.csv", "--lang", "ar"]
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode == 2
    assert done.stderr.decode().startswith("خطأ")


def test_coverage_names_its_procedure_in_every_format(tmp_path):
    folder(tmp_path, {"coverage": datasets.printed("coverage-example")})
    done = run("coverage", tmp_path, "--procedure", "unscaled", "--format", "csv")
    table = pd.read_csv(io.StringIO(done.stdout))
    assert list(table.columns) == ["stratum", "indicator", "estimate", "lower", "upper", "se", "procedure"]
    assert round(table.set_index(["stratum", "indicator"]).loc[("total", "true_population"), "estimate"]) == 1_865_861
    readable = run("coverage", tmp_path)
    assert "1,857,163" in readable.stdout and "Procedure C" in readable.stderr


def test_coverage_of_two_plain_lists(tmp_path):
    (tmp_path / "lists.csv").write_text("n1,n2,matched\n421,332,88\n")
    assert run("coverage", tmp_path).stdout.split()[-3:] == ["1,578", "1,330", "1,826"]


def test_age_quality():
    done = run("age-quality", "--country", "MAR", "--ratio-ages", "10-59", "--format", "json")
    rows = [row for row in json.loads(done.stdout) if row["index"] == "un_age_sex"]
    assert [(row["year"], row["ages"]) for row in rows] == [(2014, "10-59"), (2024, "10-59")]
    assert list(rows[0]) == ["year", "sex", "index", "ages", "value", "variant"]


def test_a_census_is_corrected_before_reconstruction_only_when_asked(tmp_path):
    folder(tmp_path, {**with_censuses(), "coverage": datasets.printed("coverage-example")})

    def baseline(*options):
        done = run("reconstruct", tmp_path, "--draws=20", "--tune=20", "--format=csv", *options)
        return pd.read_csv(io.StringIO(done.stdout))["initial"][0]

    assert baseline("--adjust-census", 2000) / baseline() == pytest.approx(1_857_163 / 1_658_507)


def test_fertility_and_its_decomposition():
    columns = "year,area,cm,cc,ci,ca,tfr_model,residual,tf,tm,tn"
    assert run("fertility", "--country", "DZA", "--format", "csv").stdout.startswith(columns)
    assert "53.9%" in run("fertility", "--country", "DZA", "--between", "1992:urban", "1992:rural").stdout
    assert run("fertility", "--country", "DZA", "--between", "1992", "1993").exit_code == 2


def test_one_survey_has_no_change_to_decompose(tmp_path):
    (tmp_path / "determinants.csv").write_text("year,tfr,cm\n2010,3,0.6\n")
    assert "no change to decompose" in run("fertility", tmp_path, "--changes").stderr


def test_target():
    today = ["target", "--tfr=2.7", "--prevalence=0.571", "--effectiveness=0.793", "--format=json"]
    assert json.loads(run(*today, "--goal=2.1").stdout)[0]["prevalence"] == pytest.approx(0.7036, abs=5e-5)
    beyond = run(*today, "--goal=0.5")
    assert json.loads(beyond.stdout)[0]["prevalence"] is None and "No prevalence can reach" in beyond.stderr


def test_users_for_a_fertility_goal_meet_bongaartss_formula():
    options = ["users", "--country", "EGY", "--until", 2005, "--format", "csv"]
    today = pd.read_csv(io.StringIO(run(*options).stdout))
    goal = pd.read_csv(io.StringIO(run(*options, "--tfr", 3.5, "--goal", 3, "--effectiveness", 0.9).stdout))
    assert list(today)[:6] == ["year", "method", "age", "users", "adopters", "leavers"]
    women = datasets.un_estimates("EGY", "population").query("year == 2000 and sex == 'female'").set_index("age")
    married = (women["count"] * datasets.inputs("EGY")["in_union"].set_index("age")["married"]).sum()
    now = today.query("year == 2000")["users"].sum() / married
    ratio = goal.query("year == 2005")["users"].sum() / today.query("year == 2005")["users"].sum()
    assert ratio == pytest.approx((1 - 3 / 3.5 * (1 - 1.08 * 0.9 * now)) / (1.08 * 0.9) / now, rel=0.01)
    refusal = run(*options, "--tfr", 3.5, "--goal", 0.5, "--effectiveness", 0.7)
    assert (refusal.exit_code, refusal.stdout) == (2, "") and "No prevalence can reach" in refusal.stderr


def test_the_table_of_discontinuation_can_be_fed_to_users(tmp_path):
    calendars().to_csv(tmp_path / "survey.csv", index=False)
    rates = run("discontinuation", tmp_path / "survey.csv", "--format", "csv").stdout
    assert rates.startswith("method,reason,rate,")
    (tmp_path / "survey.csv").write_text(rates)
    users = grid(0.2, "prevalence", year=[2000], method=["pill", "iud"], age=range(15, 50, 5))
    done = run(
        "users", folder(tmp_path, {"users": users, **simulated()}), "--until", 2003, "--supplies", "--lang", "ar"
    )
    assert done.exit_code == 0 and "سنوات حماية الزوجين" in done.stdout


def test_nowcast_and_its_other_views(tmp_path):
    hide(registered_late(40, 0), 3).to_csv(tmp_path / "monthly.csv", index=False)
    done = run("nowcast", tmp_path, "--format", "json")
    assert [list(row)[:5] for row in json.loads(done.stdout)] == [["period", "group", "estimate", "lower", "upper"]] * 3
    assert "gives a weight of" in done.stderr
    assert "معيار أكايكي" in run("nowcast", tmp_path, "--parameters", "--lang", "ar").stdout
    assert run("nowcast", tmp_path, "--components", "--format", "csv").stdout.startswith(
        "period,group,model,trend,cycle"
    )
    assert "Largest error" in run("nowcast", tmp_path, "--backtest", "--model", "ratio").stdout
    assert run("nowcast", tmp_path, "--model", "arima").exit_code == 2


def test_reconstruct_gives_residuals_and_predicts_the_last_census(tmp_path):
    quick = ("reconstruct", folder(tmp_path, with_censuses()), "--draws=20", "--tune=20")
    lines = run(*quick, "--residuals", "--format=csv").stdout.splitlines()
    assert lines[0] == "year,sex,ages,count,median,age,cohort,difference,standardised" and len(lines) == 53
    lines = run(*quick, "--hold-out", "--format=csv").stdout.splitlines()
    assert lines[0] == "year,sex,ages,count,initial,lower,median,upper" and len(lines) == 27
    assert not re.search("[a-z]", run(*quick, "--hold-out", "--lang=ar").stdout)
    assert run(*quick, "--hold-out", "--out", tmp_path / "out").exit_code == 2


@pytest.mark.parametrize("more", ["--adjust-census=2020", "--women-only", "--hold-out", "--seed=0", "other.xlsx"])
def test_a_saved_result_refuses_what_would_have_changed_it(more):
    saved = Path(__file__).parents[1] / "demography" / "reconstruction" / "simulated-format-1.nc"
    done = run("reconstruct", saved, more)
    assert (done.exit_code, done.stdout) == (2, "") and f"these: {more.split('=')[0]}." in done.stderr
    assert run("reconstruct", saved, "--residuals", "--format=csv", "--lang=ar").exit_code == 0
