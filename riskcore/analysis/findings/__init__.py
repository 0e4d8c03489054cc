"""What there is to say of a calculated study. `riskcore.findings` has the record and its table."""
