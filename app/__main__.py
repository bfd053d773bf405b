import sys

from netlander.cli import main

sys.exit(main())
