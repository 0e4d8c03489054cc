# A made-up site. Every value here is invented to show what a study can hold.
format: 1
project:
  title: "Exempel: nytt kvarter vid väg och järnväg"
  date: 2026-12-20
  horizon_year: 2045
  example: made_up
report:
  firm: Exempelkonsult
  logo: logo.svg
  colour: "#1d5c4f"
  revisions:
    - {version: "0.1", date: 2026-12-20, description: Första utkast}
  text:
    conditions: plats.md
sources:
  - name: Exempelvägen
    kind: road
    speed_kmh: 80
    width_m: 14
    building_free_m: 25
    accidents_per_million_vehicle_km: {lognormal_p5_p95: [0.25, 0.6]}
    traffic: {year: 2025, aadt: 12000, heavy_share: "9 %", growth_heavy: 1.3, growth_light: 1.15}
    goods:
      per_week: gods.csv
  - name: Exempelbanan
    kind: rail
    offset_m: 30
    building_free_m: 55
    switches: ja
    freight: {trains_per_day: {pert: [8, 12, 20]}, speed_kmh: 100}
    passenger: {trains_per_day: 60, speed_kmh: 160}
    goods: {share_of_wagons: 0.03}
inventory:
  - {name: Drivmedelsstation, kind: fuel_station, distance_m: 110, comment: Utreds separat.}
  - {name: Verkstadsområde, kind: industry, distance_m: 400}
population:
  bands:
    - {name: Kontor, side: plan, from_m: 25, to_m: 60, density_per_km2: 6000, night_density_per_km2: 100, new: ja}
    - {name: Bostäder, side: plan, from_m: 60, to_m: 180, density_per_km2: 2000, night_density_per_km2: 4000, new: ja}
    - {name: Villor, side: plan, from_m: 180, to_m: 500, density_per_km2: 1200}
    - {name: Villor, side: opposite, from_m: 60, to_m: 500, density_per_km2: {uniform: [500, 1100]}}
land_use:
  - {name: Parkering, zone: A, distance_m: 10}
  - {name: Kontor, zone: B, distance_m: 25}
  - {name: Bostäder, zone: C, distance_m: 60}
measures:
  - {kind: liquid_barrier, source: Exempelvägen, cost_sek: 400000}
  - {kind: lower_speed, source: Exempelvägen, speed_kmh: 60, cost_sek: 20000}
  - kind: air_intakes_away
    indoor_lethality_factor: 0.5
    reason: Påhittat värde för exemplet.
    cost_sek: 150000
  - {kind: fire_rated_facade, within_m: 35}
  - {kind: escape_routes}
cost_benefit: {value_of_statistical_life_sek: 50000000, discount_rate: 0.03, disproportion_factor: 3}
cases:
  - {name: Fler godståg, set: {sources.Exempelbanan.freight.trains_per_day: 30}}
  - {name: Ingen giftig gas på vägen, set: {sources.Exempelvägen.goods.per_week.2.3: 0}}
