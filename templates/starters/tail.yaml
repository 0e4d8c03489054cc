population:                         # omgivningen; the blocks add to it
  density_per_km2: 3000             # persontäthet

measures: proposed                  # åtgärder: riskcore's proposal, or a list of your own
# measures:
#   - {kind: escape_routes}                   # utrymning bort från riskkällan
#   - {kind: building_free, distance_m: 50}   # längre bebyggelsefritt avstånd
# rejected_measures:                # bortvalda åtgärder
#   - {kind: air_intakes_away, reason: "Skriv skälet här."}

inventory: none                     # riskinventering: nothing else is near. Check that, or list it:
# inventory:                        # an industry needs a judgement at any distance
#   - {name: "Verkstad", kind: industry, distance_m: 220, judgement: acceptabel, ground: "Skriv grunden här."}

# cases:                            # alternativ
#   - {name: "Fler bostäder", set: {plan.Bostadshus.dwellings: 80}}

# report:                           # rapport
#   firm: "Företagets namn"         # företag
#   text:                           # egen text per kapitel: Markdown, or a .md file
#     conditions: "Beskriv planområdet här."
#   sections:                       # räddningstjänstens insatsmöjligheter, or any other section
#     - {chapter: measures, replace: sec-rescue, text: "Beskriv angreppsvägar och brandvatten."}
#   revisions:                      # revideringar; a draft until the last has a reviewer
#     - {version: "0.1", date: TODAY, author: "", reviewer: ""}
