"""The method: pure functions of plain values, with no file and no word of Swedish.

`frequency` says how often each scenario happens, `consequence` how far it kills, and `risk` what
that means for people. `types` holds what they hand to each other. A name ends in its unit. A
`Value` is a number or an array, and the values of one call broadcast against each other.

Docstrings cite four publications, and say "riskcore's own" of the rest. `docs/method.md` tells how
their misprints are read.

- Briab (2024), Riskutredning detaljplan, Nabbensberg Västra, Vänersborg.
- Sweco (2023), Riskutredning kvarteret Kniven, Partille.
- COWI (2020), Spårnära risk Frihamnen, rev. 2.
- Rådne (2020), Transport av explosivt gods.
"""
