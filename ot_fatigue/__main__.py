"""`python -m ot_fatigue`, for where the `ot-fatigue` command is not on the path."""

from ot_fatigue.cli import main

if __name__ == "__main__":
    main()
