"""Risk where things are drawn: on a map, or as a plan's blocks. The scenarios are the same.

The publications calculate beside a straight route with an even density. This engine is riskcore's
own, and gives their results where the route is straight and the density even.

Individual risk is in `individual`, and `worst` finds its highest point. F/N is found in steps:

| Module | Step |
| --- | --- |
| `stretch` | The *places* on a route where accidents are tried, grouped in *sections* |
| `lattice`, `wind` | A place and a direction make a *situation*. Reaches are tried by *stratum* |
| `occupants` | The polygons of people, cut into *parts* |
| `polar`, `point_houses`, `front_houses` | The area of each part within a reach |
| `accidents`, `derailment` | The deaths of each accident among the occupants |
| `outcomes` | With the surroundings added, a histogram of deaths for each section |
| `societal` | The worst kilometre, and its F/N |
"""
