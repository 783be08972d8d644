"""The prior odds of blunders and slips, and the thresholds by which hypotheses about a misfit are compared.

    cost = -2 ln (likelihood × prior)

So a difference of 2 is odds of e to 1, one of 4.6 is 10 to 1, and one of 9.2 is 100 to 1. A hypothesis's cost is
the sum of: its residuals' misfit and ordinary causes (`budget/mixed_model`); what the book's other evidence holds
against it (`plausibility`); and the prior odds against each blunder or slip that it needs. The odds are
judgements of how surveyors err, not measurements. The slip census in benchmarks/README.md shows how well they serve.
"""

from __future__ import annotations

import math

from reduction.method_declaration import UnknownName


def odds(against: float) -> float:
    """The cost of something that happens once in so many times."""
    return 2 * math.log(against)


# A slip through a whole book.
UNSTATED_ZONE = odds(4)  # one of those near the station, in a book that names no clock
COMMONEST_SLIP = odds(90)  # a time without its 'pm', where the clock is sought
COMMON_SLIP = odds(150)  # summer time, a day, a limb, a sign
UNCOMMON_SLIP = odds(400)  # day for month, altitudes for zenith distances
RARE_SLIP = odds(650)  # a far time zone, gon for degrees
SLIP_OF_ANY_SIZE = odds(100)  # a wrong clock or latitude, which also pays `any_size`
WRONG_TARGET = odds(300)  # shared out among the bodies that could be taken for it

# A slip in one row, once the row is known to be wrong.
ONE_STEP = odds(30)  # a digit wrong by one; the face; the limb; a sign
SEVERAL_STEPS = odds(300)  # a digit wrong by more
ROUND_ERROR = odds(50)  # by which such a slip, if it fits, is cheaper than an error of any size
# For each further check that goes with a set, as Akaike prices an unknown; or else the smoothest sets would win.
LOST_CHECK = 2.0

# The instrument. An ordinary one's errors are in the budget's `a_priori`.
SYMPTOM = odds(3000)  # a solved error that no sound instrument or air has, which is one beyond:
SOUND_ARCSEC: dict[UnknownName, float] = {
    "collimation": 180,
    "flexure": 180,
    "collimator": 180,
    "index-error": 480,
    "refraction": 30,
}

# A rough value in the header is exact about half the time, and else some 40' off. So hitting it proves no more than:
COINCIDENCE = odds(1100)
STAR_BY_DAY = odds(20)  # the brightest can be found then, but seldom are
FAINT_STAR_BY_DAY = odds(400)  # it tips the scale, but alone names no slip: too many would put the star in the dark

# Decisions.
CLEARLY = 2.0  # by which a slip, with its own odds, must beat every other hypothesis to be named
TIE = odds(30)  # within which another choice of rows is not ruled out
AS_WELL = 9.0  # a slip that is true fits worse than this, before its odds, once in 700 times
PLAINLY_ROUGH = 3.0  # times the budget: beyond it, a misfit is gross
FAR_ROUGHER = 10.0  # times the budget: the budget then says nothing about the weights
GROSS_ARCSEC = 30.0  # a proved slip that moves the result this far stops the reduction

_LIKELIER = 4.0  # a second blunder than a first
_SIZES = math.log(1e6)  # a gross error is as likely in each decade of six, from 1" to the full circle


def any_size(standard_errors: float) -> float:
    """What it costs to explain a residual of w standard errors by an error whose size was not foretold.

    Its density is 1 / (2·w·ln 10⁶), and it takes the place of a normal residual's at w = 1, which is 1 / √(2πe).
    """
    return 2 * math.log(2 * _SIZES * max(standard_errors, 1.0) / math.sqrt(2 * math.pi * math.e))


def blunder(standard_errors: float, rows: int, earlier: int) -> float:
    """Of leaving out one row, or one set, after so many earlier ones.

    One row in 100 is wrong; but of long books, no more than one in five has any. Where one is, others are likelier.
    """
    return odds(max(100, 5 * rows) / (_LIKELIER if earlier else 1)) + any_size(standard_errors)


def rough_value(ratio: float) -> float:
    """Of missing a rough value by so many times its roughness: Student's law with four degrees of freedom, doubled."""
    return 10 * math.log1p(ratio**2 / 4)
