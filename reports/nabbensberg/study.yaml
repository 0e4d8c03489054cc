# Inputs as published in Briab (2024), Nabbensberg Västra. The road's width is an assumption.
format: 1
project:
  title: "Exempel: bostäder och handel vid Edsvägen"
  municipality: Vänersborg
  date: 2026-12-20
  horizon_year: 2040
  example: published
sources:
  - name: Edsvägen
    kind: road
    speed_kmh: 70
    width_m: {value: 18, reason: Antagen för exemplet.}
    building_free_m: 30
    accidents_per_million_vehicle_km: 0.70
    traffic:
      year: 2021
      aadt: 21000
      heavy_share: 0.065
      axle_pairs_per_vehicle: 1.028
      growth_heavy: 1.39
      growth_light: 1.16
    goods:
      per_week: {"2.1": 8, "2.3": 4, "3": 24, "5.1": 1, "6": 2, "8": 3}
population:
  density_per_km2: 5000
inventory:
  - {name: Närmaste drivmedelsstation, kind: fuel_station, distance_m: 350}
  - {name: Industriområde norr om kanalen, kind: industry, distance_m: 350}
measures:
  - {kind: liquid_barrier}
  - {kind: building_free, distance_m: 35}
  - {kind: escape_routes}
cases:
  - {name: Hus från 50 m, set: {"sources[0].building_free_m": 50}}
  - {name: Dubbel persontäthet, set: {population.density_per_km2: 10000}}
report:
  text:
    introduction: |
      Indata är hämtade ur Briabs utredning för Nabbensberg Västra från 2024. Vägens bredd anges
      inte där och är antagen. Åtgärderna och alternativen är valda för exemplet.
