file(GLOB sources CONFIGURE_DEPENDS *.cc logic/*.cc)
blinktrack_library(laser-sync SOURCES ${sources} PUBLIC transport)
add_subdirectory(firmware)
