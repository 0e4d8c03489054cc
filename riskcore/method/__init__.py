"""The method: pure functions of plain values, with no file and no word of Swedish."""
