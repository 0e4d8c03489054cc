"""`riskcore open`: a page in the browser that edits a study's file and shows its view."""
