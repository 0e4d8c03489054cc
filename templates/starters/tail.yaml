population:                         # befolkning; leave out for individual risk only
  density_per_km2: 3000             # persontäthet

# inventory:                        # riskinventering
#   - {name: "Drivmedelsstation", kind: fuel_station, distance_m: 220}

# land_use:                         # markanvändning, zon A till C
#   - {name: "Bostäder", zone: C, distance_m: 45}

# measures:                         # åtgärder
#   - {kind: liquid_barrier}                  # dike eller mur
#   - {kind: building_free, distance_m: 40}   # längre bebyggelsefritt avstånd

# cases:                            # alternativ
#   - {name: "Tätare bebyggelse", set: {population.density_per_km2: 6000}}

# report:                           # rapport
#   firm: "Företagets namn"         # företag
#   text:                           # egen text per kapitel: Markdown, or a .md file
#     conditions: "Beskriv planområdet här."
#   revisions:                      # revideringar; a draft until the last has a reviewer
#     - {version: "0.1", date: TODAY, author: "", reviewer: ""}
