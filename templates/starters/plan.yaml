plan:                               # planens byggnader och gårdar, as rectangles
  - name: "Kontorshus"              # namn
    use: K                          # användning: Boverket's letter, or a word such as äldreboende
    distance_m: 35                  # avstånd from the first source to the near edge
    along_m: 0                      # läge längs leden, of the middle
    length_m: 60                    # längd längs leden
    depth_m: 16                     # djup
    people_day: 90                  # personer, dag
    people_night: 0                 # personer, natt
    floor_area_m2: 2400             # bruttoarea; a provision where the extent matters
    # departure: "Skriv skälet här."   # avsteg: why it may stand nearer than it should
  - {name: "Bostadshus", use: B, distance_m: 65, length_m: 60, depth_m: 14, dwellings: 48, floor_area_m2: 4200}
  - {name: "Gård", use: B, outdoor: ja, distance_m: 80, length_m: 60, depth_m: 25, people_day: 8, people_night: 1}
