blinktrack_library(input PUBLIC client PRIVATE fmt::fmt PkgConfig::evdev PkgConfig::x11)
