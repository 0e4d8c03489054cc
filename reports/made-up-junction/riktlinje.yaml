# A made-up guideline, to show the form. It is no county's.
name: Exempelkommunens riktlinje
reference: Påhittad för exemplet.
rules:
  - {zone: C, kind: road, road_class: sekundär, distance_m: 40}
  - {zone: B, kind: road, road_class: sekundär, distance_m: 25, measures: [escape_routes], within_m: 50}
  - {use: "B, S", kind: rail, distance_m: 50}
  - {use: B, kind: fuel_station, distance_m: 50}
