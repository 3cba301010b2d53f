import sys

from imexrk_plot import main

sys.exit(main())
