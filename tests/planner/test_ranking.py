"""The order in which the page offers the methods."""

from planner.comparison import choices


def ranked(**methods):
    """Each is given as its latitude's interval and its number of pointings."""
    entries = [
        {
            "method": name,
            "budgets": {"latitude": {"interval_95_arcsec": arcsec}},
            "pointings": pointings,
            "hours": 1.0,
            "by_day": False,
        }
        for name, (arcsec, pointings) in methods.items()
    ]
    return choices({"station": {"latitude_deg": 52.0}, "preset": "precise", "methods": entries})["ranked"]["latitude"]


def test_a_clearly_narrower_interval_comes_first():
    assert ranked(quick=(2.0, 4), good=(1.0, 40)) == ["good", "quick"]


def test_one_that_is_nearly_as_good_comes_first_only_for_fewer_pointings():
    assert ranked(best=(1.0, 8), shorter=(1.1, 6)) == ["shorter", "best"]
    assert ranked(as_long=(1.1, 8), best=(1.0, 8)) == ["best", "as_long"]
