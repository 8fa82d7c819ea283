blinktrack_library(outputs PUBLIC config hub io PRIVATE geometry PkgConfig::liblo spdlog::spdlog)
