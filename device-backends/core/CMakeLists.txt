blinktrack_library(core PUBLIC base PRIVATE PkgConfig::turbojpeg ${YUV_LIBRARY})
