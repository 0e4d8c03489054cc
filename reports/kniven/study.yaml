# Inputs as published in Sweco (2023), kv. Kniven. The class shares are worked back from its Tabell A-2.
format: 1
project:
  title: "Exempel: hotell vid Västra stambanan"
  municipality: Partille
  date: 2026-12-20
  horizon_year: 2040
  example: published
sources:
  - name: Västra stambanan
    kind: rail
    switches: false
    building_free_m: 20.4
    people_free_m: 10
    days_per_year: {uniform: [360, 365]}
    freight: {trains_per_day: {normal_p5_p95: [35.3, 52.9]}, speed_kmh: 140}
    passenger: {trains_per_day: 226.2, speed_kmh: 160}
    goods:
      share_of_wagons: 0.03
      shares: {"2.1": 0.160, "2.3": 0.054, "3": 0.234, "5": 0.352, other: 0.200}
population:
  density_per_km2: 2000
  verge_density_per_km2: 50
  outdoors_day: 0.10
  outdoors_night: 0.02
societal_risk:
  depth_m: 150
  counting: mean
land_use:
  - {name: Konferens och restaurang, zone: C, distance_m: 20.4}
  - {name: Hotell, zone: C, distance_m: 52.5}
cases:
  - {name: Dubbel persontäthet, set: {population.density_per_km2: 4000}}
report:
  text:
    introduction: |
      Indata är hämtade ur Swecos utredning för kvarteret Kniven från 2023. Godsets fördelning på
      klasser står inte där utan är framräknad baklänges ur utredningens tabell A-2.

      Avståndet 20,4 m gäller en befintlig byggnad, som får ny användning: konferens och restaurang.
      Hotellet planeras bakom den, 52,5 m från spårmitt.
