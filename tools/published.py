"""Figures as the publications print them, for the validation tests and the validation table."""

from typing import NamedTuple

BRIAB_TABELL_11_KG_S = {10: 1, 30: 12, 110: 160}
"""By hole diameter in mm."""

BRIAB_TABELL_15_M = {
    "explosion_1": (35, 80),
    "bleve": (320, 360),
    "jet_fire": (10, 60),
    "vapour_cloud": (35, 260),
    "toxic_gas": (85, 1000),
    "pool_fire": (15, 30),
    "pool_fire_delayed": (25, 45),
    "toxic_vapour_3": (40, 80),
    "explosion_5": (45, 55),
    "toxic_liquid": (15, 20),
    "corrosive": (10, 10),
}

SWECO_TABELL_A2 = {"2.1": 1.13e-7, "2.3": 3.79e-8, "3": 4.95e-6, "5": 7.44e-6}
SWECO_TABELL_A3 = {
    "jet_fire": 2.26e-8,
    "vapour_cloud": 5.19e-8,
    "bleve": 3.06e-10,
    "toxic_gas": 3.78e-8,
    "flash_fire_3": 8.25e-8,
    "pool_fire": 9.9e-7,
    "fire_5": 3.53e-9,
    "explosion_5": 2.36e-9,
}
SWECO_TABELL_B5 = {
    "explosion_1": 15 + 1,
    "bleve": 34,
    "jet_fire": 1,
    "vapour_cloud": 1,
    "toxic_gas": 4,
    "pool_fire": 0,
    "flash_fire_3": 0,
    "explosion_5": 5,
    "fire_5": 0,
}

COWI_TABELL_1 = (
    *(1.12e-3, 8.28e-4, 5.90e-4, 4.02e-4, 2.59e-4, 1.55e-4),
    *(8.33e-5, 3.80e-5, 1.31e-5, 2.48e-6, 4.23e-8),
)
"""At 0 to 10 m."""

RADNE_TABELL_14 = {
    "impact, EX/II": (0.00069, 0.0071),
    "impact, EX/III": (0.000048, 0.00095),
    "fire after a crash, EX/II": (0.0087, 0.025),
    "fire after a crash, EX/III": (0.00043, 0.0033),
    "other fire, EX/II": (0.058, 0.12),
    "other fire, EX/III": (0.0024, 0.016),
}
RADNE_TOTALS = {"crash": (0.013, 0.032), "other fire": (0.064, 0.123)}
RADNE_RANKING = ("crash_fire", "crash_spread_ex2", "impact")
"""The three inputs that matter most after a crash, in order. Chapter 6."""


class Trial(NamedTuple):
    """A field trial on open ground, from a third party's compilation of the published data."""

    molar_mass_g_mol: float
    rate_kg_s: float
    source_density_kg_m3: float
    wind_m_s: float
    air_temperature_k: float
    air_pressure_kpa: float
    stability: str
    """Assumed. Only the built-up model depends on it."""
    ppm_by_distance_m: dict[int, int]


FIELD_TRIALS = {
    "Desert Tortoise 4, ammonia": Trial(
        17.03, 96.7, 3.94, 5.61, 305.6, 90.3, "neutral", {100: 57_300, 800: 16_678}
    ),
    "Thorney Island 45, Freon in nitrogen": Trial(
        *(57.8, 10.67, 2.46, 2.3, 286.3, 101.3, "stable"),
        {40: 200_000, 53: 129_000, 72: 89_000, 90: 62_000, 112: 37_900}
        | {158: 26_200, 250: 7600, 335: 5000, 472: 3600},
    ),
    "Jack Rabbit II 7, chlorine": Trial(
        *(70.9, 259, 17.7, 4.78, 292, 88.2, "neutral"),
        {200: 72_580, 500: 22_686, 2000: 1417, 5000: 373},
    ),
}

SLAB_LOADS_KG = {"sulphur_dioxide": 20_000, "chlorine": 55_000}
SLAB_WINDS_M_S = {"neutral": 4.4, "stable": 2.4}
SLAB = {
    ("sulphur_dioxide", "neutral"): {10: (100, 20), 30: (338, 24), 110: (723, 34)},
    ("sulphur_dioxide", "stable"): {10: (196, 27), 30: (736, 31), 110: (921, 55)},
    ("chlorine", "neutral"): {10: (212, 20), 30: (728, 20), 110: (1826, 26)},
    ("chlorine", "stable"): {10: (473, 23), 30: (1731, 25), 110: (2498, 36)},
}
"""One run of slabx 1.0.7, set up as docs/validation.md says. By hole diameter in mm: the reach
in m, and the angle in degrees of a sector with that reach and the lethal area."""

BASISNET_M = {500: 0, 1000: 9, 1500: 48, 3000: 74, 4000: 82}
"""From a road's middle to 1e-7 per year, by yearly tankers of flammable gas. Regeling basisnet
(2024), bijlage I."""
