"""depotair beside its peers, in one run and on the same events: `make benchmark`."""

import os

# As the command line does, for the measures that run in this process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
