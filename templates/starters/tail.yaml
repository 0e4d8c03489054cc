plan:                               # planens byggnader och gårdar, as rectangles
  - name: "Kontorshus"              # namn
    use: K                          # användning: Boverket's letter or its Swedish name
    distance_m: 35                  # avstånd from the first source to the near edge
    along_m: 0                      # läge längs leden, of the middle
    length_m: 60                    # längd längs leden
    depth_m: 16                     # djup
    people_day: 90                  # personer, dag
    people_night: 0                 # personer, natt
  - {name: "Bostadshus", use: B, distance_m: 65, length_m: 60, depth_m: 14, dwellings: 48}
  - {name: "Gård", use: B, outdoor: ja, distance_m: 80, length_m: 60, depth_m: 25, people_day: 8, people_night: 1}

population:                         # omgivningen; the blocks add to it
  density_per_km2: 3000             # persontäthet

# inventory:                        # riskinventering
#   - {name: "Drivmedelsstation", kind: fuel_station, distance_m: 220}

# measures:                         # åtgärder
#   - {kind: liquid_barrier}                  # dike eller mur
#   - {kind: building_free, distance_m: 40}   # längre bebyggelsefritt avstånd

# cases:                            # alternativ
#   - {name: "Fler bostäder", set: {plan.Bostadshus.dwellings: 80}}

# report:                           # rapport
#   firm: "Företagets namn"         # företag
#   text:                           # egen text per kapitel: Markdown, or a .md file
#     conditions: "Beskriv planområdet här."
#   revisions:                      # revideringar; a draft until the last has a reviewer
#     - {version: "0.1", date: TODAY, author: "", reviewer: ""}
