# yaml-language-server: $schema=study.schema.json
# A starter study. Every value is a placeholder: put in the site's own.
# An uncertain value can be a distribution, such as {pert: [min, most likely, max]}.
# Any value can carry its source: {value: 70, reason: "NVDB, hämtat i november."}.
format: 3

project:                            # projekt
  title: "Ny riskutredning"         # titel
  date: TODAY                  # datum
  horizon_year: 2045                # prognosår
  example: made_up                  # påhittat exempel: remove once the values are real
  # municipality: ""                # kommun
  # client: ""                      # uppdragsgivare
