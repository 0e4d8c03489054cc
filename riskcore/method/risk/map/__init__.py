"""Risk where things are drawn: on a map, or as a plan's blocks. The scenarios are the same.

The publications calculate beside a straight route with an even density. This engine is riskcore's
own, and gives their results where the route is straight and the density even.

Individual risk is in `individual`, which sums over the `steps` of a track, and `worst` finds its
highest point. F/N is found in this order:

| Module | Step |
| --- | --- |
| `stretch` | The *places* on a route where accidents are tried, grouped in *sections* |
| `lattice`, `wind` | A place and a direction make a *situation*. Reaches are tried by *stratum* |
| `occupants` | The polygons of people, cut into *parts* |
| `polar`, `point_houses`, `front_houses` | The area of each part within a reach |
| `accidents`, `derailment` | The deaths of each accident among the occupants |
| `outcomes` | With the surroundings added, a histogram of deaths for each section |
| `societal` | The worst kilometre, and its F/N |

Kilometres are tried 10 m apart. Where there are 200 small houses or more, those that an accident
reaches late are taken as points. A house is small if its diagonal is under half its distance from
the source, and it has a small share of the people. In `tools.hard_studies.town(folder, 3000, 0.01)`
the F/N ratio is then within 0.02 % of that of exact areas, under each counting. docs/method.md has
the errors on other sites; its random sites and towns have one scenario each.
"""
