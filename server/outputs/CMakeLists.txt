blinktrack_library(outputs PUBLIC config hub io PRIVATE PkgConfig::liblo spdlog::spdlog)
