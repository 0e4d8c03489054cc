"""What may be built where, and on what conditions. The rules are riskcore's own."""
