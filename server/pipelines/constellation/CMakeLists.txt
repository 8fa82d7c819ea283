blinktrack_library(constellation PUBLIC blobs pose)
