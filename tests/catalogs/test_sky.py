"""Places, refraction, the catalogue and names."""

import datetime as dt

import erfa
import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import Table
from astropy.time import Time
from scipy.integrate import solve_ivp

import starpair
from catalogs.earth_orientation import load_orientation
from catalogs.stars import bundled
from spherics.refraction import Air
from spherics.units import ARCSEC, DEGREE
from tests.witness import NORTH, SOUTH, Site, arcsec, moment

STARS = ["Polaris", "sig Oct", "Sirius", "61 Cyg", "Arcturus", "Deneb", "Canopus", "del And"]


def apart_mas(ours, azimuth, zenith):
    across = arcsec(ours["azimuth_deg"], azimuth) * np.sin(np.radians(zenith))
    return 1000 * np.hypot(across, arcsec(ours["zenith_deg"], zenith))


@pytest.mark.parametrize("site", [Site(*NORTH, 80), Site(*SOUTH, 2500)])
@pytest.mark.parametrize("at", ["1800-01-01T01:00", "1874-08-31T21:00", "1924-11-24T19:00", "2100-12-31T23:00"])
def test_places_agree_with_erfa_where_the_earth_is_untabled(site, at):
    days = (moment(at) - dt.datetime(2000, 1, 1, 12)) / dt.timedelta(days=1)
    tt = float(load_orientation().tt(days * 86400)) / 86400
    for name in STARS:
        ours = starpair.where(name, lat=site.lat, lon=site.lon, height=site.height, at=at)
        assert apart_mas(ours, *site.place_at(name, (2451545.0, tt), (2451545.0, days))[:2]) < 2, name
        assert (ours["earth_orientation"], ours["dut1_s"]) == ("unknown", 0)


@pytest.mark.parametrize("site", [Site(*NORTH, 80), Site(*SOUTH, 2500), Site(0, 180), Site(89.9, -40)])
@pytest.mark.parametrize("at", ["1965-05-03T02:00", "1971-06-01T22:00", "1999-07-01T12:00", "2024-03-05T21:13:07.25"])
def test_places_agree_with_erfa_with_ut1_and_polar_motion(site, at):
    for name in [*STARS, "Sun"]:
        ours = starpair.where(name, lat=site.lat, lon=site.lon, height=site.height, at=at)
        assert apart_mas(ours, *site.place(name, moment(at))[:2]) < (15 if name == "Sun" else 2), name
        assert ours["earth_orientation"] == "measured"


@pytest.mark.parametrize("at", ["1799-12-31T23:00", "2101-01-01T00:00", "2026-02-30T20:00", "2026-02-03T25:61"])
def test_impossible_instants_are_refused(at):
    with pytest.raises(starpair.StarpairError, match=r"1800 to 2100|calendar|clock"):
        starpair.where("Vega", lat=0, lon=0, at=at)


def test_ephemeris_of_the_sun_matches_the_almanac_of_1885():
    table = starpair.ephemeris("Sun", start="1885-12-27T09:48:43", end="1885-12-27T14:24:58", step="4:36:15")
    assert arcsec(table["rows"][1]["dec_deg"], -23.3) == pytest.approx(-44.4, abs=1)
    assert [r["equation_of_time_s"] for r in table["rows"]] == pytest.approx([-85.0, -90.7], abs=0.2)


def test_ephemeris_rows_are_where():
    place = {"lat": 48, "lon": 16, "clock": "+01:00"}
    rows = starpair.ephemeris("Vega", start="2024-03-05T20:00", end="2024-03-05T22:00", step="1h", **place)["rows"]
    assert [row["clock"] for row in rows] == ["20:00:00.000", "21:00:00.000", "22:00:00.000"]
    assert rows[1]["azimuth_deg"] == starpair.where("Vega", at="2024-03-05T20:00Z", **place)["azimuth_deg"]
    with pytest.raises(starpair.TooLargeError):
        starpair.ephemeris("Sun", start="2024-01-01", end="2025-01-01", step=1)


def test_refraction_against_the_ray_trace_printed_with_erfa():
    printed = {10: 10.27, 30: 33.61, 45: 58.16, 60: 100.51, 70: 158.63, 72: 177.32, 74: 200.35, 76: 229.45}
    ours = Air(1005, 7, 80).refraction(np.array(list(printed)) * DEGREE) / ARCSEC
    assert ours == pytest.approx(list(printed.values()), abs=0.05)


def traced(zenith, pressure, celsius, height):
    """Steps a ray through dry air along its own path."""
    t0, top, scale = celsius + 273.15, 11000 - height, 9.784 * (1 - 2.8e-7 * height) * 28.9644 / 8314.32
    n0 = (287.6155 + 1.62887 / 0.574**2 + 0.0136 / 0.574**4) * 1e-6 * pressure / 1013.25 * 273.15 / t0

    def turn(_, state):
        rise, z, _ = state
        t = t0 - 0.0065 * min(rise, top)
        excess = n0 * (t / t0) ** (scale / 0.0065 - 1) * np.exp(-scale * max(rise - top, 0) / t)
        bend = excess * (scale - 0.0065 * (rise < top)) / t / (1 + excess) * np.sin(z)
        return [np.cos(z), bend - np.sin(z) / (6378120 + height + rise), bend]

    return solve_ivp(turn, (0, 1.2e6), [0, zenith, 0], rtol=1e-10, atol=1e-13, max_step=2000).y[2, -1]


@pytest.mark.parametrize("weather", [(1013, 10, 0), (1040, -30, 0), (700, 35, 3000)])
@pytest.mark.parametrize(("zenith", "within"), [(45, 0.01), (75, 0.01), (85, 0.05), (89, 0.5), (89.9, 1), (90, 1)])
def test_refraction_against_our_own_ray_trace(weather, zenith, within):
    air = Air(weather[0], weather[1], 0, weather[2])
    bend = air.refraction(zenith * DEGREE)
    assert bend / ARCSEC == pytest.approx(traced(zenith * DEGREE, *weather) / ARCSEC, abs=within)
    assert air.apparent(zenith * DEGREE + bend) == pytest.approx(zenith * DEGREE, abs=1e-9)


@pytest.mark.parametrize(
    ("weather", "zenith"), [((701, 10, 3000), 90.3), ((701, 10, 3000), 91.5), ((900, -20, 1000), 90.9)]
)
def test_refraction_below_the_level_against_our_own_ray_trace(weather, zenith):
    air = Air(weather[0], weather[1], 0, weather[2])
    bend = air.refraction(zenith * DEGREE)
    assert bend == pytest.approx(traced(zenith * DEGREE, *weather), rel=0.005)
    assert air.apparent(zenith * DEGREE + bend) == pytest.approx(zenith * DEGREE, abs=1e-9)


def test_the_setting_sun_from_a_summit():
    sun = starpair.where("Sun", lat=45, lon=0, height=3000, at="2025-03-20T18:17", humidity=0)
    seen = sun["zenith_setting_deg"]
    assert (sun["zenith_deg"] - seen) * DEGREE == pytest.approx(traced(seen * DEGREE, 701.1, 10, 3000), rel=0.005)


@pytest.mark.parametrize("air", [Air(), Air(1100, -90, 0, -400), Air(310, 60, 100, 9000), Air(0.0)])
def test_a_lower_target_is_always_seen_lower(air):
    true = np.linspace(85, 110, 2501) * DEGREE
    seen = air.apparent(true)
    assert (np.diff(seen) > 0).all()
    assert seen + air.refraction(seen) == pytest.approx(true, abs=1e-7)


def test_refraction_with_weather_for_each_ray():
    pressure, celsius = np.array([900.0, 1030.0]), np.array([30.0, -10.0])
    a, b = erfa.refco(pressure, celsius, 0.6, 0.574)
    assert Air(pressure, celsius, 60).refraction(np.full(2, np.pi / 4)) == pytest.approx(a + b, abs=0.03 * ARCSEC)


@pytest.mark.parametrize(
    ("hip", "names"),
    {
        11767: ["Polaris", "POLARIS", "α UMi", "alpha Ursae Minoris", "alf UMi", "1 UMi", "HIP 11767", "hip11767"],
        102488: ["eps Cyg", "ε Cygni", "ϵ Cyg", "epsilon cygni", "εCyg", "Eps. Cyg", "53 Cyg", "HD 197989"],
        9640: ["gam1 And", "γ¹ And", "gamma-1 Andromedae", "gam01 And", "gam And", "gamma 1 And", "Almach"],
        24340: ["µ Aur", "μ Aur", "mu Aurigae"],
        109005: ["20 Cep", "20 Cephei", "20Cep"],
        71683: ["alpha Centauri", "Rigil Kentaurus"],
        69673: ["alpha Boötis", "alpha Bootis", "α Boo"],
        60718: ["alpha Crucis"],
        14135: ["Menkar"],
        104382: ["σ Octantis", "Polaris Australis"],
    }.items(),
)
def test_names(hip, names):
    assert [star["hip"] for star in starpair.stars(*names)] == [hip] * len(names)


def test_unknown_and_ambiguous_names():
    with pytest.raises(starpair.StarpairError, match="Nearest: Polaris"):
        starpair.stars("Polars")
    with pytest.raises(starpair.StarpairError, match=r"pi1 Cyg.*pi2 Cyg"):
        starpair.stars("pi Cyg")


def test_every_label_names_its_own_star():
    stars = starpair.stars()
    assert sum(star["magnitude"] <= 6.5 for star in stars) > 8850
    assert [star["hip"] for star in starpair.stars(*(star["label"] for star in stars))] == [s["hip"] for s in stars]


def test_motion_leads_from_the_hipparcos_place_to_the_gaia_place():
    (s,) = starpair.stars("del And")
    ra = s["ra_deg"] + s["pmra_mas_yr"] * 24.75 / 3.6e6 / np.cos(np.radians(s["dec_deg"]))
    assert abs(arcsec(ra, 9.83259531)) < 0.002
    assert abs(arcsec(s["dec_deg"] + s["pmdec_mas_yr"] * 24.75 / 3.6e6, 30.86050282)) < 0.002


def test_uncertainty_grows_and_unfit_stars_are_known():
    errors = [starpair.stars("Polaris", date=f"{year}-01-01")[0]["sigma_arcsec"] for year in (1991, 2027, 1800)]
    assert errors[0] < 0.005 < errors[1] < 0.05 < errors[2]
    fit = set(bundled().rows["label"][bundled().fit(8e8, 6.5)])
    assert {"Polaris", "sig Oct", "Vega", "eps Cyg"} <= fit
    assert not {"Sirius", "Castor", "Rigil Kentaurus", "del And", "zet UMa"} & fit


@pytest.mark.parametrize("form", ["csv", "ecsv", "vot", "fits"])
def test_own_star_table(tmp_path, form):
    (vega,) = starpair.stars("Vega")
    keys = ("ra_deg", "dec_deg", "pmra_mas_yr", "pmdec_mas_yr", "parallax_mas", "radial_km_s", "epoch")
    row = {key: vega[key] for key in keys}
    table = Table([row | {"name": "My star"}, row | {"name": "Polaris"}])
    if form != "csv":
        table["dec_deg"] = (table["dec_deg"] * u.deg).to(u.rad)
    table.write(path := tmp_path / f"own.{form}", format={"vot": "votable"}.get(form))
    place = {"lat": 40, "lon": 5, "at": "2024-06-01T22:00"}
    for name in ("my star", "alp UMi"):
        own = starpair.where(name, stars=path, **place)
        assert own["azimuth_deg"] == pytest.approx(starpair.where("Vega", **place)["azimuth_deg"], abs=1e-8)


OWN = "name,ra_deg,dec_deg,pmra_mas_yr,pmdec_mas_yr,epoch,parallax_mas\nÉtoile,10.5,-45.25,1234,-2e1,2016.0,12.5\n"


@pytest.mark.parametrize(
    "data",
    [
        OWN.encode("cp1252"),
        OWN.encode("utf-16"),
        f"My stars\n\n{OWN},,,,,,\n# the end\n".encode(),
        f"sep=;\n{OWN.replace(',', ';').replace('.', ',')}".encode(),
        OWN.replace("-", "\u2212").replace("É", "E\u0301").encode(),
        OWN.replace("ra_deg", "RA (deg)").replace("parallax_mas", "Parallax [mas]").replace("\n", ",\r\n").encode(),
        OWN.replace("mas\n", "mas,radial_velocity,parallax_error\n").replace("5\n", "5,null,0.1\n").encode(),
    ],
)
def test_own_table_as_people_save_it(tmp_path, data):
    (path := tmp_path / "own.csv").write_bytes(data)
    (star,) = starpair.stars("Étoile", stars=path)
    keys = ("ra_deg", "dec_deg", "pmra_mas_yr", "pmdec_mas_yr", "epoch", "parallax_mas")
    assert [star[key] for key in keys] == pytest.approx([10.5, -45.25, 1234, -20, 2016, 12.5])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1234", '"1,234"', "both commas and points"),
        ("1234", "1,234", "line 2.*more cells"),
        ("10.5", "10.5¹", "ra_deg: It must hold plain numbers"),
        ("12.5", "10²", "parallax_mas: It must hold plain numbers"),
        ("12.5", "12_5", "parallax_mas: It must hold plain numbers"),
        ("parallax_mas", "paralax", "paralax: It is not a known column"),
        ("parallax_mas", "parallax (arcsec)", "Call it parallax_mas"),
        ("parallax_mas", "sigma_mas", "Call it sigma_arcsec"),
        ("parallax_mas", "Epoch", "Two columns"),
        ("Étoile", "", "Star 1 has no name"),
        (OWN.splitlines()[1], "", "lacks rows"),
        (OWN, "", "No row of column names"),
    ],
)
def test_own_table_that_could_be_misread(tmp_path, old, new, cause):
    (path := tmp_path / "own.csv").write_text(OWN.replace(old, new), encoding="utf-8")
    with pytest.raises(starpair.StarpairError, match=cause):
        starpair.stars(stars=path)


def test_own_table_without_an_epoch_is_refused():
    with pytest.raises(starpair.StarpairError, match="lacks epoch"):
        starpair.stars(stars=Table([{"name": "A", "ra": 1.0, "dec": 2.0, "pmra": 3.0, "pmdec": 4.0}]))


def test_astropy_objects():
    (s,) = starpair.stars("Deneb")
    motion = {"pm_ra_cosdec": s["pmra_mas_yr"] * u.mas / u.yr, "pm_dec": s["pmdec_mas_yr"] * u.mas / u.yr}
    star = SkyCoord(s["ra_deg"] * u.deg, s["dec_deg"] * u.deg, obstime="J1991.25", **motion)
    here, plain = EarthLocation(lon=13, lat=52, height=80), {"lat": 52, "lon": 13, "height": 80}
    for at, time in (
        ("2024-03-05T21:00", Time("2024-03-05T21:00")),
        ("2024-03-05T21:00", Time("2024-03-05T21:01:09.184", scale="tt")),
        ("1924-11-24T19:00", Time("1924-11-24T19:00", scale="ut1")),
    ):
        expected = starpair.where("Deneb", at=at, **plain)
        ours = starpair.where(star, at=time, location=here)
        assert apart_mas(ours, expected["azimuth_deg"], expected["zenith_deg"]) < 5
    assert starpair.where("Deneb", at=at, lat=52 * u.deg, lon=780 * u.arcmin, height=0.08 * u.km) == expected
