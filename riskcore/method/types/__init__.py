"""The types that the method's steps share. They are riskcore's own where no source is named."""
