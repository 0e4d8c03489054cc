plan:                               # planens byggnader och gårdar, as rectangles
  - name: "Bostadshus"              # namn
    use: B                          # användning: Boverket's letter, or a word such as äldreboende
    distance_m: 55                  # avstånd from the unloading place to the near edge
    along_m: 0                      # läge i sidled, of the middle
    length_m: 60                    # längd
    depth_m: 14                     # djup
    dwellings: 48                   # antal bostäder
    floor_area_m2: 4200             # bruttoarea; a provision where the extent matters
    # departure: "Skriv skälet här."   # avsteg: why it may stand nearer than it should
  - {name: "Gård", use: B, outdoor: ja, distance_m: 70, length_m: 60, depth_m: 25, people_day: 8, people_night: 1}
