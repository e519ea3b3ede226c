"""Site files, the pipeline, the ledger and every way in and out of it."""

from services import moved

moved.install()
