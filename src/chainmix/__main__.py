import sys

from chainmix.cli import main

sys.exit(main())
