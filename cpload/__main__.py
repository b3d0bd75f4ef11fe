"""`python -m cpload` is the `cpload` command."""

from cpload.cli import main

if __name__ == "__main__":
    main()
