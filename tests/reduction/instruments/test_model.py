"""Circle zeros, withdrawn records, stamps, names, faces and units, in every format that has them.

The jobs follow the makers' descriptions. In each, the mark SPIRE lies at 77°42'.
"""

import re
from pathlib import Path

import pytest

import starpair
from tests.reduction.instruments.test_formats import JOBS, m5
from tests.reduction.instruments.test_instruments import GSI, job, point, rows_of
from tests.witness import Site, arcsec, later, moment

FILES = Path(__file__).parent / "misread"
KEYS = {"method": "azimuth", "latitude": 52.3811, "longitude": 13.0667, "clock": "utc"}
TWO_TIMES = b"date,time\n2026-12-10,20:02:00\n2026-12-10,20:05:00\n"


def text_of(name):
    return (FILES / name).read_text()


def imported(text, **keys):
    return starpair.import_file(text.encode(), **KEYS | keys)


def log_of(name):
    return (FILES / f"{name}-times.csv").read_bytes()


def miss(book):
    result = starpair.reduce(book)
    assert not any(row["rejected"] for row in result["residuals"])
    return abs(arcsec(result["marks"][0]["azimuth"]["deg"], 77.7))


def column(book, name):
    return [row[name] for row in rows_of(book)]


def says(book, words):
    return any(words in text for text in book.warnings)


@pytest.mark.parametrize(
    ("name", "times", "sets"),
    [
        ("nikon-backsight-zero.raw", None, "11111"),
        ("nikon-compass-face2.raw", None, "111111"),
        ("landxml-unused.xml", None, "11"),
        ("m5-backsight-om.m5", log_of("m5-backsight-om"), "111"),
        ("sdr-mils-nikon.sdr", log_of("sdr-mils-nikon"), "1111"),
        ("sdr-three-sets.sdr", log_of("sdr-three-sets"), "111122223333"),
        ("rw5-tds-repeat.rw5", TWO_TIMES, "1111"),
    ],
)
def test_a_job_that_was_misread(name, times, sets):
    book = imported(text_of(name), times=times)
    assert "".join(column(book, "set")) == sets
    assert miss(book) < 0.5  # the readings are whole seconds


# Circle zeros

NIKON = text_of("nikon-backsight-zero.raw")


def test_a_nikon_backsight_that_agrees_is_left_alone():
    book = imported(NIKON.replace(",0.0000,89.3", ",77.4000,89.3"))
    assert miss(book) < 0.5
    assert not says(book, "backsight")


@pytest.mark.parametrize("change", [("CO,HA Raw data: Azimuth\n", ""), ("77.4000,77.4000", "77.4000,12.0000")])
def test_a_nikon_zero_in_doubt_is_not_guessed(change):
    book = imported(NIKON.replace(*change))
    assert column(book, "set") == list("12222")
    assert says(book, "before the circle was set")
    with pytest.raises(starpair.StarpairError):
        starpair.reduce(book)


@pytest.mark.parametrize(("star", "mark"), [("102.3145", "180.0000"), ("180.1145", "257.4000")])
def test_later_face_records_go_by_the_backsight_among_them(star, mark):
    more = f"F2,POLARIS,0,,{star},322.5951,20:07:00\nF2,SPIRE,0,,{mark},270.3000,20:08:00\n"
    assert miss(imported(NIKON + more)) < 0.5
    assert column(imported(NIKON + more.partition("\n")[0]), "set") == list("111112")


@pytest.mark.parametrize(
    ("name", "change", "sets"),
    [
        ("gts7", ("0.0000,10.3015", "0.0000,0.0000"), "123"),
        ("rw5", ("BC10.3015", "BC0.0000"), "112"),
        ("sdr", ("10.504 ", "0      "), "112"),
        ("landxml", ('"s1">\n', '"s1"><Backsight circle="0"><BacksightPoint name="SPIRE"/></Backsight>'), "112"),
    ],
)
def test_a_backsight_is_compared_with_its_orientation(name, change, sets):
    assert not says(imported(JOBS[name]), "The backsight")
    book = imported(JOBS[name].replace(*change))
    assert says(book, "reads 10°30'15\", but")
    assert "".join(column(book, "set")) == sets


SDR = text_of("sdr-three-sets.sdr")


@pytest.mark.parametrize("kept", [(0, 1, 2, 3), (0, 1), (1, 3)])
def test_a_circle_that_was_moved_with_no_record_begins_a_set(kept):
    pointings = [line for line in SDR.splitlines() if line.startswith("09")]
    own = [line for k, line in enumerate(pointings) if k % 4 in kept]
    heading, columns, *times = log_of("sdr-three-sets").splitlines()
    log = b"\n".join([heading, columns, *(times if 2 in kept else times[::2])])
    book = imported("\n".join([*SDR.splitlines()[:5], *own]), times=log)
    assert column(book, "set") == [number for number in "123" for _ in kept]
    assert says(book, "the circle was moved")


def test_in_sdr2x_a_set_record_follows_its_pointings():
    lines = ["00NMSDR20 V03-05        10-Dec-26 21:00 113111", "02TP0001", "09F100010009          90.0      5.0"]
    for zero in 0, 60:
        lines += [f"09F10001000{k}{'':10}{89.0:<10}{zero + k:<10}" for k in (2, 3)] + ["12SC0001002"]
    assert column(imported("\n".join(lines)), "set") == list("12233")


def test_a_landxml_circle_position_begins_a_set():
    positions = ['circlePositionSet="0"', "", 'circlePositionSet="0"', 'circlePositionSet="0"', 'circlePositionSet="1"']
    shots = "".join(
        f'<RawObservation horizAngle="1" {own}><TargetPoint name="A"/></RawObservation>' for own in positions
    )
    assert column(imported(f"<LandXML><Units><Metric/></Units>{shots}</LandXML>"), "set") == list("11223")


RW5 = "MO,AD0,UN1,SF1,EC0,EO0.0,AU0\nOC,OP12,N 0,E 0,EL0\nBK,OP12,BPSPIRE,BS77.4000,BC0.0000\n"


def test_rw5_azimuths_and_circle_readings_are_linked_only_by_an_orientation():
    shots = "BD,OP12,FPSPIRE,AR0.0000,ZE89.3000\nSS,OP12,FPPOLARIS,AZ0.1304,ZE37.0022\n"
    assert miss(imported(RW5 + shots, times=b"date,time\n2026-12-10,20:02:00")) < 0.5
    assert column(imported(RW5.replace("BS77.4000", "BS") + shots), "set") == ["1", "2"]


# Records


def test_tds_repeat_directions_take_their_name_from_the_mean_that_follows():
    angles = {"BD": "0.0000", "FD": "282.3304", "ZD": "37.0022", "FV": "102.3216", "ZV": "322.5946", "BV": "180.0000"}
    lines = "".join(f"RD,{tag} 1:{angle}\n" for tag, angle in angles.items())
    book = imported(f"{RW5}{lines}SS,OP12,FPPOLARIS,AR282.3240,ZE37.0018,SD0", times=TWO_TIMES)
    assert column(book, "face") == ["I", "I", "II", "II"]
    assert column(book, "zenith")[2].startswith("322.996")
    assert miss(book) < 0.5


@pytest.mark.parametrize(
    ("lon", "utc", "local"), [(-105.0, "2024-06-06T00:30", "0605"), (151.0, "2024-06-04T23:00", "0605")]
)
def test_a_tds_sun_shot_far_from_greenwich(lon, utc, local):
    site = Site(20.0, lon)
    lines = ["MO,AD0,AU1", "BK,OP1,BPSPIRE,BS0,BC0", "SU,GH180,GH180,DE22,DE22,SM0.1546", f"SU,DT{local}2024"]
    lines += ["SU,LA20,LO0,EG0", "SU,BD0.0000"]
    for k, (tag, face) in enumerate({"FD": 1, "FV": -1}.items()):
        at = later(moment(utc), 90 * k)
        hz = site.point("Sun", at, face, 77.7, limb="left")["hz"]
        lines += [f"SU,TM{at.hour + at.minute / 60 + at.second / 3600:.6f}", f"SU,{tag}{hz / 0.9:.5f}"]
    book = imported("\n".join([*lines, "SU,BV200.0000"]), latitude=20, longitude=lon)
    assert column(book, "limb") == ["", "left", "left", ""]
    assert miss(book) < 0.1


def test_a_job_with_no_pointings_names_its_unknown_records():
    with pytest.raises(starpair.StarpairError, match=r"no pointings(.|\n)*'QQ' in line 4"):
        imported(RW5 + "QQ,OP12")


@pytest.mark.parametrize("with_its_times", [True, False])
def test_a_bad_sdr_set_is_left_out_whether_or_not_the_log_holds_it(with_its_times):
    times = [line for line in log_of("sdr-three-sets").splitlines() if with_its_times or b"20:1" not in line]
    book = imported(SDR.replace("004002121", "004002221"), times=b"\n".join(times))
    assert column(book, "set") == list("11112222")
    assert says(book, "marks as bad")
    assert miss(book) < 0.01


def test_a_deleted_rw5_point_is_left_out():
    assert column(imported(f"{RW5}SS,OP12,FP1,AR1,ZE90\nSS,OP12,FP2,AR2,ZE90\nDP,PN1"), "target") == ["mark:2"]


JOBXML = job(
    *(point(name, moment("2024-03-05"), hz, 90) for name, hz in zip("ABC", (10.5, 200, 45), strict=True))
).decode()
EVERY = JOBS | {"gsi": GSI, "jobxml": JOBXML}
DAMAGE = {"rw5": "160.0000", "gsi": "35999999", "sdr": "200.0", "landxml": '"200"', "jobxml": ">200<"}


@pytest.mark.parametrize("name", EVERY)
def test_a_damaged_pointing_costs_only_itself(name):
    sound = DAMAGE.get(name, "200.0000")
    book = imported(EVERY[name].replace(sound, sound[0] + "?" + sound[2:]))
    assert len(rows_of(book)) == len(rows_of(imported(EVERY[name]))) - 1
    assert says(book, "is damaged, and it was left out")


@pytest.mark.parametrize("name", [name for name, text in EVERY.items() if not text.lstrip().startswith("<")])
def test_a_line_with_a_garbled_start_changes_nothing_in_silence(name):
    sound = imported(EVERY[name])
    lines = EVERY[name].split("\n")
    for index, line in enumerate(lines):
        if line.startswith("--"):  # a comment may say anything
            continue
        garbled = [*lines[:index], re.sub(r"\w", "?", line, count=1), *lines[index + 1 :]]
        try:
            book = imported("\n".join(garbled))
        except starpair.StarpairError:
            continue
        if rows_of(book) != rows_of(sound):
            assert set(book.warnings) - set(sound.warnings), line


def test_a_damaged_record_that_may_have_set_the_circle_begins_a_set():
    book = imported(GSI.replace("110004", "110009+00000000 25.322+1000\n110004"))
    assert column(book, "set") == list("1123")


def test_a_damaged_star_keeps_its_place_in_the_log():
    assert miss(imported(SDR.replace("342.507", "34?.507"), times=log_of("sdr-three-sets"))) < 0.01


# Stamps


def test_a_later_days_stamp_is_not_the_last_shots():
    stamped = "SS,OP12,FP1,AR1,ZE90\n--DT08-22-2024\n--TM16:10:53\n"
    later_day = "--DT08-30-2024\n--TM10:43:27\n--User Defined: grid\n"
    book = imported(f"{RW5}{stamped}{later_day}SS,OP12,FP2,AR1,ZE90\n{later_day.replace('08-30', '09-15')}")
    assert [(row["date"], row["time"]) for row in rows_of(book)] == [("2024-08-22", "16:10:53"), ("2024-08-30", "")]


def test_a_withdrawn_shots_stamp_is_its_own():
    book = imported(f"{RW5}SS,OP12,FP1,AR1,ZE90\n--SS,OP12,FP2,AR1,ZE90\n--DT08-22-2024\n--TM16:10:53")
    assert column(book, "time") == [""]


@pytest.mark.parametrize("date", ["2026.12.10", "2026-12-10", "2026/12/10"])
def test_nikon_dates_with_the_year_first(date):
    assert miss(imported(NIKON.replace("10-Dec-2026", date))) < 0.5


def test_a_nikon_date_that_cannot_be_told_is_not_lost_in_silence():
    assert says(imported(NIKON.replace("10-Dec-2026", "10.12.2026")), "could be 2026-12-10 or 2026-10-12")


def test_midnight_may_fall_between_the_date_and_the_first_pointing():
    book = imported(NIKON.replace("2026 20:00:00", "2026 23:59:00").replace(",20:", ",00:"))
    assert set(column(book, "date")) == {"2026-12-11"}


@pytest.mark.parametrize("time", ["", "STAR", "25:03:00"])
def test_one_lost_time_costs_one_pointing(time):
    book = imported(NIKON.replace("20:03:00", time))
    assert says(book, "line 12 has no time")
    assert miss(book) < 0.5


# Names


def test_m5_numbers_before_their_codes():
    text = text_of("m5-number-then-code.m5")
    assert column(imported(text), "target") == ["mark:101", "mark:102", "Polaris"]
    header = m5("TI ", "", "20 18", "21 13", "22 1")
    stated = imported("\n".join([header, m5("PI1", f"{'NORTH SPIRE':>12}77777{'':10}", "", "Hz 1.0000 DMS")]))
    assert [(row["target"], row["note"]) for row in rows_of(stated)] == [("mark:NORTH SPIRE", "line 2 77777")]


def test_two_points_under_one_name_are_told():
    more = "SS,PEG,0,5,10.0000,90.0000,20:07:00\nSS,PEG,0,5,50.0000,90.0000,20:08:00"
    assert says(imported(NIKON + more), "'PEG' lies elsewhere in line 16")


# Faces


def test_a_compass_modes_side_shots_take_their_faces_from_their_points():
    book = imported(text_of("nikon-compass-face2.raw").replace("F2,", "SS,"))
    assert column(book, "face") == ["I"] * 3 + ["II"] * 3
    assert miss(book) < 0.5


@pytest.mark.parametrize("change", [("09F2", "09F1"), ("322.99533478", "37.00466522 ")])
def test_a_face_and_its_zenith_reading_are_compared(change):
    book = imported(SDR.replace(*change), times=log_of("sdr-three-sets"))
    assert says(book, "The face and the zenith reading disagree")
    assert miss(book) < 0.01


# Units


@pytest.mark.parametrize("name", EVERY)
def test_the_users_unit_overrides_the_files(name):
    book = imported(EVERY[name], angles="mil")
    assert says(book, "but they were read as mil")
    assert float(column(book, "hz")[0]) in (10.3015, 10.50416667, pytest.approx(10.504, abs=1e-3), 10.5, 1000)


def test_sdr_unit_4_is_asked_for_where_the_readings_could_be_degrees():
    with pytest.raises(starpair.StarpairError, match=r"no reading exceeds 360.*--angles"):
        imported(SDR.replace("113111", "413111"))
    assert miss(imported(SDR.replace("113111", "413111"), angles="deg", times=log_of("sdr-three-sets"))) < 0.01
