# A made-up site: a curved road that crosses a railway. The coordinates only place it in Sweden.
format: 1
project:
  title: "Exempel: bostäder där väg och järnväg korsas"
  date: 2026-12-20
  horizon_year: 2045
  example: made_up
sources:
  - name: Exempelvägen
    kind: road
    line: road.geojson
    speed_kmh: 70
    width_m: 12
    building_free_m: 25
    accidents_per_million_vehicle_km: 0.5
    traffic: {aadt: 14000, heavy_share: 0.08}
    goods:
      per_week: {"2.1": 4, "2.3": 0.5, "3": 35, "8": 4}
  - name: Exempelbanan
    kind: rail
    line: rail.geojson
    building_free_m: 30
    switches: nej
    freight: {trains_per_day: 30, speed_kmh: 100}
    passenger: {trains_per_day: 70, speed_kmh: 160}
    goods: {share_of_wagons: 0.03}
weather:
  wind_rose: {N: 0.09, NO: 0.10, O: 0.08, SO: 0.09, S: 0.16, SV: 0.23, V: 0.16, NV: 0.09}
map:
  crs: EPSG:3006
  plan_area: plan.geojson
  buildings: buildings.geojson
  population: population.geojson
  points:
    - {name: Kontorets entré, x: 450045, y: 6450062}
    - {name: Bostadsgård, x: 450150, y: 6450125}
    - {name: Förskolans entré, x: 450250, y: 6450195}
land_use:
  - {name: Bostadsgård, zone: C, outdoor: ja, point: Bostadsgård}
measures:
  - {kind: liquid_barrier, source: Exempelvägen}
  - {kind: escape_routes}
cases:
  - {name: 50 km/h på vägen, set: {sources.Exempelvägen.speed_kmh: 50}}
