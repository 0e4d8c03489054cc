"""Risk from scenarios, whatever source they came from."""
