"""The forms, made from the study's schema."""
