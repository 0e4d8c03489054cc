"""Risk from scenarios, whatever source they came from.

| Module | Holds |
| --- | --- |
| `individual` | Individual risk beside a straight route or a point |
| `societal` | The F/N curve, from any people |
| `strips` | People in strips beside a straight route, and their deaths |
| `counting`, `poisson` | From expected deaths to the probability of N deaths or more |
| `criteria` | The lines of the ALARP zone |
| `simulation` | The published Monte Carlo, as a check |
| `map` | Both risks where routes and people are drawn |

Briab (2024) and COWI (2020) are given in full in docs/method.md. An array's shape is written in
brackets, such as (scenarios, metres). A *period* is the day or the night, in that order.
"""
