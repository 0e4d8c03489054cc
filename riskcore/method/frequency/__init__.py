"""How often each scenario happens.

Factors, branches, events and causes are named by keys here. Their labels are left empty, and the
sources put the report's words on them.
"""
