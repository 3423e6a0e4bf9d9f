import csv
import io
import json
import subprocess
import sys

import pytest

import kappadb


def test_help_imports_no_numerical_or_database_library():
    command = [sys.executable, "-X", "importtime", "-m", "kappadb", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    heavy = {"numpy", "scipy", "pandas", "psycopg", "sqlalchemy", "obspy", "matplotlib", "pydantic"}
    assert not imported & heavy


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["case", "add", "x", "--set", "fthigh=30"], 2, "parameter 'fthigh'; did you mean 'fthi'?"),
        (["case", "add", "x", "--set", "preset=30"], 2, "unknown parameter 'preset'"),
        (["case", "add", "x", "--set", "ftlo=50"], 2, "ftlo (50.0) must be below fthi"),
        (["case", "add", "x", "--preset", "kapaah"], 2, "did you mean 'kappaah'?"),
        (["case", "add", "default", "--set", "fthi=30"], 2, "exists with fthi = 35.0"),
        (["bysta", "--case", "defualt"], 2, "did you mean 'default'?"),
        (["bysta", "--subset", "resolve"], 2, "did you mean 'resolved'?"),
        (["getgood", "--subset", "kapa > 0"], 2, "did you mean 'kappa'?"),
        (["getgood", "--columns", "sta,kapa"], 2, "did you mean 'kappa'?"),
        (["sql", "SELECT kapa FROM fit"], 2, "fit.kappa"),
        (["sql", "DELETE FROM srckappa"], 2, "--write allows it"),
        (["sql", "COMMIT; DELETE FROM srckappa"], 2, "multiple commands"),
        (["load", "no such folder"], 1, "no such folder does not exist"),
        (["load", ".", "--units", "m/s3"], 2, "unknown unit"),
        (["simulate", "x", "--set", "sensors=geofone"], 2, "did you mean 'geophone'?"),
    ],
)
def test_a_mistake_gets_one_line(_fitted, cli, arguments, status, message):
    outcome = cli(_fitted, *arguments)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err
    assert outcome.err.count("\n") == 1


def test_tables_show_ms_and_files_carry_seconds(fitted, cli):
    expected = fitted.bysta()["k_cor"][0]
    names, units, first = (line.split() for line in cli(fitted, "bysta").out.splitlines()[:3])
    assert (first[names.index("k_cor")], units[0]) == (f"{1000 * expected:.1f}", "ms")
    assert json.loads(cli(fitted, "bysta", "--format", "json").out)[0]["k_cor"] == expected
    rows = csv.DictReader(io.StringIO(cli(fitted, "bysta", "--format", "csv").out))
    assert float(next(rows)["k_cor"]) == expected


@pytest.mark.parametrize(
    ("command", "rows"),
    [
        ("getgood --subset all", 72),
        ("bychan --subset all", 12),
        ("byevent", 6),
        ("k-summary", 10),
        ("k-summary --terms sta", 36),
        ("rejected", 0),
        ("status", 3),
        ("case list", 1),
        ("subset list", 6),
    ],
)
def test_each_table_prints_in_each_format(fitted, cli, command, rows):
    assert len(json.loads(cli(fitted, *command.split(), "--format", "json").out)) == rows
    assert cli(fitted, *command.split(), "--format", "csv").out.count("\n") == rows + 1
    assert cli(fitted, *command.split()).out.count("\n") in (rows + 1, rows + 2)


def test_a_summary_says_when_it_holds_verticals(fitted, cli):
    outcome = cli(fitted, "bysta", "--subset", "mag > 3 && flags !~ /auto.*/")
    assert "24 fits of verticals" in outcome.err
    assert "verticals included" in outcome.out
    assert cli(fitted, "bysta", "--subset", "best && mag > 3").err == ""


def test_a_name_stays_text(fitted, cli):
    name = "=1+1'; DROP TABLE srckappa; --%s"
    assert cli(fitted, "case", "add", name, "--set", "fthi=30").status == 0
    assert cli(fitted, "work", "--case", name).status == 0
    assert cli(fitted, "k-summary", "--case", name).status == 0
    assert f"\n'{name}," in cli(fitted, "getgood", "--case", name, "--format", "csv").out
    assert fitted.case_show(name).set_index("parameter")["value"]["fthi"] == 30
    assert cli(fitted, "case", "drop", name).status == 0
    assert fitted.sql("SELECT count(*) FROM srckappa").iat[0, 0] == 72


def test_no_password_is_shown(tmp_path, cli):
    url = f"postgresql://someone:s3cr%40t@/db?host={tmp_path}"
    outcome = cli(None, "--db", url, "status")
    assert outcome.status == 1
    assert "cannot connect" in outcome.err
    assert "s3cr" not in outcome.err + repr(kappadb.connect(url))


def test_the_embedded_server_starts_and_stops_by_itself(tmp_path, simulated, spawn):
    folder = tmp_path / "my data's.db"

    def run(*arguments):
        process = spawn(folder, *arguments)
        return (*process.communicate(), process.returncode)

    assert "there is no database" in run("status")[1]
    assert not folder.exists()
    assert run("load", simulated)[2] == 0
    assert not (folder / "pgdata" / "postmaster.pid").exists()
    assert run("db", "url")[0].startswith("postgresql://")
    assert (folder / "pgdata" / "postmaster.pid").exists()
    assert run("db", "shell", "-Atc", "SELECT count(*) FROM origin")[0] == "6\n"
    assert run("db", "stop")[1] == "Stopped\n"
    assert not (folder / "pgdata" / "postmaster.pid").exists()
