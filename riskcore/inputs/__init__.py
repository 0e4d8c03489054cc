"""What an input is: the kinds of value, the shared sections, the defaults and the ledger."""
