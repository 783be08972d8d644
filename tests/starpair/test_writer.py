"""A file is replaced only if starpair wrote it, for the same thing, and nobody has changed it since."""

import os
import shutil

import pytest

import starpair
from tests.witness import EXAMPLES

MALTA = EXAMPLES / "malta-2016-sun.csv"
PRIEL = EXAMPLES / "kremsmuenster-1874-polaris.csv"
STONEHENGE = EXAMPLES / "stonehenge-1901-sun.csv"
PLAN = ["plan", "azimuth", "--date", "2024-03-05", "--sets", 1, "--lon", 13.0667, "--lat"]


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def refused(run, tmp_path):
    """Runs a command that must touch nothing, and gives its message."""

    def command(*words):
        before = contents(tmp_path)
        status, _, error = run(*words)
        assert (status, contents(tmp_path) == before, "nother --out" in error) == (2, True, True)
        return error

    return command


def test_the_same_station_is_planned_and_reduced_again(run, tmp_path):
    assert run(*PLAN, 52.3811, "--out", tmp_path)[0] == 0
    assert run(*PLAN, 52.38111, "--station", "A", "--mark", "Spire", "--out", tmp_path)[0] == 0
    assert run(*PLAN, 52.38, "--station", "a", "--mark", "Mast", "--out", tmp_path)[0] == 0
    assert "mark:Mast" in (tmp_path / "fieldbook.csv").read_text()
    assert run("reduce", MALTA, "--out", tmp_path)[0] == 0
    assert run("reduce", MALTA, "--lat", "35 55 37.8", "--crs", 32633, "--out", tmp_path)[0] == 0  # a slip put right
    assert "grid_bearing" in (tmp_path / "result.json").read_text()


def test_a_folder_that_was_moved_is_still_known(run, tmp_path):
    run("reduce", MALTA, "--out", tmp_path / "here")
    shutil.move(tmp_path / "here", tmp_path / "there")
    assert run("reduce", MALTA, "--crs", 32633, "--out", tmp_path / "there")[0] == 0


def test_another_stations_files_stay(run, refused, tmp_path):
    run(*PLAN, 52.3811, "--out", tmp_path)
    assert "sheet.pdf: It belongs to a plan for the station at 52.38110" in refused(*PLAN, 52.3813, "--out", tmp_path)
    run("reduce", MALTA, "--out", tmp_path)
    assert "report.pdf: It belongs to a result for Malta" in refused("reduce", PRIEL, "--out", tmp_path)
    assert "Malta" in refused("reduce", MALTA, "--station", "Gozo", "--out", tmp_path)


@pytest.mark.parametrize("name", ["fieldbook.csv", "programme.csv", "stakeout.csv", "observe.html", "sheet.pdf"])
def test_a_file_that_was_changed_or_put_there_stays(run, refused, tmp_path, name):
    run(*PLAN, 52.3811, "--out", tmp_path / "ours")
    with open(tmp_path / "ours" / name, "ab") as file:
        file.write(b"# clock-check: 18:55:00 = +0.35\n")
    assert f"{name}: It was changed" in refused(*PLAN, 52.3811, "--out", tmp_path / "ours")
    shutil.copy(MALTA, tmp_path / name)
    assert f"{name}: It is there already" in refused(*PLAN, 52.3811, "--out", tmp_path)


@pytest.mark.parametrize(("name", "flags"), [("stations.csv", ["--stations"]), ("residuals.csv", [])])
def test_the_input_stays(refused, tmp_path, name, flags):
    book = shutil.copy(MALTA, tmp_path / name)
    assert name in refused("reduce", *flags, book, "--out", tmp_path)


def test_only_a_blank_book_of_our_own_is_replaced(run, refused, tmp_path):
    for method in ("azimuth", "sextant"):
        assert run("template", method, "--out", tmp_path / "blank.xlsx")[0] == 0
    run(*PLAN, 52.3811, "--out", tmp_path)
    planned = tmp_path / "fieldbook.csv"
    assert "a plan" in refused("template", "azimuth", "--out", planned)
    assert "a plan" in refused("simulate", planned, "--out", planned)
    assert run("simulate", planned, "--seed", 1, "--out", tmp_path / "filled.csv")[0] == 0
    assert "filled.csv" in refused("simulate", planned, "--seed", 2, "--out", tmp_path / "filled.csv")


def test_a_link_a_folder_and_a_read_only_file_stay(run, refused, tmp_path):
    run("reduce", MALTA, "--out", tmp_path)
    (report := tmp_path / "report.pdf").chmod(0o444)
    assert "read-only" in refused("reduce", MALTA, "--out", tmp_path)
    report.symlink_to(report.rename(tmp_path / "signed.pdf"))
    assert "a link" in refused("reduce", MALTA, "--out", tmp_path)
    assert "a folder is needed" in refused("reduce", MALTA, "--out", tmp_path / "signed.pdf" / "deeper")


def test_a_survey_may_grow_and_leaves_no_stale_folder(run, refused, tmp_path):
    assert run("reduce", "--stations", MALTA, PRIEL, "--out", tmp_path)[0] == 0
    assert run("reduce", "--stations", STONEHENGE, PRIEL, MALTA, "--out", tmp_path)[0] == 0
    folders = [path.name.partition("-")[2][:5] for path in tmp_path.iterdir() if path.is_dir()]
    assert sorted(folders) == ["Krems", "Malta", "Stone"]
    assert "which this survey lacks" in refused("reduce", "--stations", PRIEL, MALTA, "--out", tmp_path)
    (tmp_path / "01-Malta" / "report.pdf").write_bytes(b"signed")
    assert "report.pdf" in refused("reduce", "--stations", STONEHENGE, PRIEL, MALTA, "--out", tmp_path)


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("trouble", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_run_that_fails_at_any_step_leaves_the_folder_as_it_was(tmp_path, monkeypatch, step, trouble):
    starpair.reduce_stations(MALTA).write(tmp_path)
    before = contents(tmp_path)
    survey = starpair.reduce_stations(MALTA, PRIEL, observer="B")
    monkeypatch.setattr(starpair.Result, "report_pdf", lambda *_: b"new")
    real = getattr(os, step)
    for failing in range(11):  # three records and eight files
        calls = iter(range(100))

        def fails_once(*arguments, calls=calls, failing=failing):
            if next(calls) == failing:
                raise trouble
            real(*arguments)

        monkeypatch.setattr(os, step, fails_once)
        with pytest.raises((starpair.StarpairError, KeyboardInterrupt)):
            survey.write(tmp_path)
        assert contents(tmp_path) == before


def test_after_a_run_that_was_killed_half_way_the_next_one_goes_through(run, tmp_path):
    run("reduce", MALTA, "--out", tmp_path)
    old = (tmp_path / "result.json").read_bytes()
    run("reduce", MALTA, "--crs", 32633, "--out", tmp_path)
    (tmp_path / "result.json").write_bytes(old)
    assert run("reduce", MALTA, "--observer", "B", "--out", tmp_path)[0] == 0


def test_a_damaged_record_is_named(run, tmp_path):
    (tmp_path / ".starpair.json").write_text('{"files": [1]}')
    status, _, error = run("reduce", MALTA, "--out", tmp_path)
    assert (status, ".starpair.json: This record" in error) == (2, True)


def noon_sight(lat, altitude):
    header = f"# latitude: {lat}\n# longitude: 15.078\n# clock: utc\n# method: altitudes\n# solve: latitude\n"
    rows = f"date,time,target,limb,altitude\n2023-10-03,10:53:01.2,Sun,lower,{altitude}\n"
    return starpair.reduce(f"{header}# preset: sextant\n# eye-height: 9\n{rows}".encode())


@pytest.mark.parametrize(("lat", "altitude"), [(39.21, "46 38.4"), (39.2, "46 29.0")], ids=["given", "observed"])
def test_a_station_with_no_name_is_told_by_its_position_as_given_and_as_observed(tmp_path, lat, altitude):
    noon_sight(39.2, "46 39.0").write(tmp_path)
    noon_sight(39.2, "46 39.1").write(tmp_path)  # a reading put right
    with pytest.raises(starpair.StarpairError, match="It belongs to a result for the station at 39"):
        noon_sight(lat, altitude).write(tmp_path)


def test_a_private_file_stays_private(run, tmp_path):
    run("reduce", MALTA, "--out", tmp_path)
    (report := tmp_path / "report.pdf").chmod(0o600)
    before = report.stat().st_mode
    assert run("reduce", MALTA, "--crs", 32633, "--out", tmp_path)[0] == 0
    assert report.stat().st_mode == before


def test_a_bad_book_is_named_before_the_folder_that_it_leaves_stale(run, refused, tmp_path):
    run("reduce", "--stations", MALTA, PRIEL, "--out", tmp_path)
    (bad := tmp_path / "bad.csv").write_text(MALTA.read_text().replace("327 29 50", "327 99 50"))
    error = refused("reduce", "--stations", bad, PRIEL, "--out", tmp_path)
    assert error.index("327 99 50") < error.index("which this survey lacks")
