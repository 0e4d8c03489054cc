sources:                            # riskkällor, the nearest first
  - name: "Stationen"               # namn
    kind: fuel_station              # drivmedelsstation; distances run from its unloading place
    deliveries_per_week: 4          # leveranser per vecka
    # unloading_minutes: 30         # lossningstid per leverans
