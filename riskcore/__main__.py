"""`python -m riskcore`, for machines where the script folder is not on the path."""

from riskcore.cli import main

if __name__ == "__main__":
    main()
