file(GLOB sources CONFIGURE_DEPENDS *.cc identity/*.cc)
blinktrack_library(wall SOURCES ${sources} PUBLIC timing)
