blinktrack_library(genicam PUBLIC transport PRIVATE Boost::headers)
