# A made-up plan beside a road, a double track on a bank and a fuel station.
format: 2
project:
  title: "Exempel: kvarter vid väg, järnväg och drivmedelsstation"
  date: 2026-12-20
  horizon_year: 2045
  example: made_up
sources:
  - name: Exempelvägen
    kind: road
    road_class: sekundär
    speed_kmh: {value: 60, reason: Påhittad skyltning.}
    width_m: 8
    building_free_m: 25
    day_share: 70 %
    accidents: {value: {count: 4, years: 5, length_km: 0.6}, reason: Påhittat uttag ur olycksstatistiken.}
    traffic: {year: 2025, aadt: 9000, heavy_share: 8 %, growth_heavy_per_year: "1,3 %", growth_light_per_year: 1 %}
    goods:
      # Intervals like those of MSB's flow maps, which are for one month.
      tonnes_per_month: {"2.1": 0–1800, "3": 100–33 000, "8": 0–4000}
      tonnes_per_load: 30
  - name: Exempelbanan
    kind: rail
    offset_m: 28
    building_free_m: 53
    switches: nej
    tracks: [{offset_m: 0, share: 0.5}, {offset_m: 4.5, share: 0.5}]
    height:
      form: bank
      above_plan_m: 3
      reach_factor: 1.3
      reason: Påhittat påslag för att slänten lutar mot planområdet.
    freight: {trains_per_day: 20, speed_kmh: 100, year: 2025, growth_per_year: 1 %}
    passenger: {trains_per_day: 90, speed_kmh: 160}
    goods: {share_of_wagons: 0.03}
  - {name: Macken, kind: fuel_station, at: {distance_m: 15, along_m: -72}, deliveries_per_week: 3}
plan:
  - {name: Kontor, use: K, distance_m: 28, length_m: 90, depth_m: 16, floor_area_m2: 4300, people_day: 180, people_night: 0}
  - {name: Bostäder, use: B, distance_m: 60, length_m: 90, depth_m: 14, floor_area_m2: 7500, dwellings: 80}
  - {name: Gård, use: B, outdoor: ja, distance_m: 76, length_m: 90, depth_m: 24, people_day: 10, people_night: 1}
population: {density_per_km2: 2000}
inventory:
  - name: Bilverkstad
    kind: industry
    distance_m: 120
    judgement: acceptabel
    ground: Verkstaden hanterar bara små mängder olja och lösningsmedel, inomhus. Uppgiften är påhittad.
guideline: riktlinje.yaml
measures: proposed
rejected_measures:
  - {kind: lower_speed, source: Exempelvägen, speed_kmh: 40, reason: "Väghållaren har avstyrkt, enligt exemplet."}
