population:                         # omgivningen; the blocks add to it
  density_per_km2: 3000             # persontäthet

measures: proposed                  # åtgärder: riskcore's proposal, or a list of your own
# measures:
#   - {kind: escape_routes}                   # utrymning bort från riskkällan
#   - {kind: building_free, distance_m: 50}   # längre bebyggelsefritt avstånd
#   - {kind: liquid_barrier, land: plot, party: "Exploatören", volume_m3: 15}   # avrinningsskydd
# rejected_measures:                # bortvalda åtgärder
#   - {kind: air_intakes_away, reason: "Skriv skälet här."}

inventory:                          # riskinventering: all else that is near, or "inventory: none"
  - name: "Skriv namnet här"        # namn
    kind: industry                  # an industry needs a judgement at any distance
    distance_m: 220                 # avstånd till planområdet
    judgement: acceptabel           # bedömning: acceptabel, villkorad or oacceptabel
    ground: "Skriv grunden här."    # grund för bedömningen
    # provision: "Skriv bestämmelsen här."   # planbestämmelse that secures a villkorad judgement

# guideline:                        # länets eller kommunens riktlinje, or a YAML file with it
#   name: "Länsstyrelsens riktlinje"
#   rules: [{zone: C, distance_m: 75}]

terrain: built_up                   # terräng: houses or trees lie between; for open ground, write open

# cases:                            # alternativ
#   - {name: "Fler bostäder", set: {plan.Bostadshus.dwellings: 80}}

report:                             # rapport
  text:                             # egen text per kapitel: a .docx or .md file, or Markdown
    conditions: egen-text.docx      # write under its headings; each text finds its own chapter
  # firm: "Företagets namn"         # företag
  # revisions:                      # revideringar; a draft until the last has a reviewer
  #   - {version: "0.1", date: TODAY, author: "", reviewer: ""}
