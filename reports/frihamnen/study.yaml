# Inputs as published in COWI (2020), Spårnära risk Frihamnen. Derailment only.
format: 1
project:
  title: "Exempel: spårväg intill Hamnbanan"
  municipality: Göteborg
  date: 2026-12-20
  horizon_year: 2040
  example: published
report:
  kind: memo
  text:
    introduction: |
      Indata är hämtade ur COWI:s PM för Frihamnen från 2020. Det som planeras närmast banan är en
      spårväg, som i beräkningen står för bebyggelsen. Banan trafikeras även med farligt gods, vilket
      ligger utanför detta exempel.
sources:
  - name: Hamnbanan
    kind: rail
    building_free_m: 10
    days_per_year: 365
    goods: none
    freight: {trains_per_day: 150, speed_kmh: 70, derailments_per_train_km: 6.7e-7}
land_use:
  - {name: Spårväg med hållplatser, zone: A, distance_m: 10}
