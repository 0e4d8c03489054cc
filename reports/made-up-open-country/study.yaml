# A made-up site on open farmland. Every value here is invented.
format: 2
project:
  title: "Exempel: småhus på slätten vid en godsbana"
  date: 2026-12-20
  horizon_year: 2045
  example: made_up
terrain: {value: open, reason: Mellan banan och planområdet ligger plan åkermark utan hus eller träd.}
sources:
  - name: Slättbanan
    kind: rail
    switches: false
    building_free_m: 60
    freight: {trains_per_day: 30, speed_kmh: 100}
    passenger: {trains_per_day: 60, speed_kmh: 160}
    goods:
      share_of_wagons: 0.04
      shares: {"2.1": 0.20, "2.3": 0.10, "3": 0.30, "5": 0.20, other: 0.20}
    reach: physical
    substances:
      toxic_gas: {ammonia: 0.75, sulphur_dioxide: 0.20, chlorine: 0.05}
population:
  density_per_km2: 1000
land_use:
  - {name: Småhus, zone: C, distance_m: 60}
cases:
  - {name: All giftig gas är klor, set: {"sources[0].substances.toxic_gas": chlorine}}
