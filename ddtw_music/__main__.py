"""`python -m ddtw_music` is the `ddtw-music` command."""

import sys

from ddtw_music._cli import main

if __name__ == "__main__":
    sys.exit(main())
