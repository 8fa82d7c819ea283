# The demo's files are built in, so that it runs from anywhere.
file(GLOB demo_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/deploy/demo/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${demo_files})
foreach(path IN LISTS demo_files)
  cmake_path(GET path FILENAME name)
  file(READ ${path} content)
  string(APPEND rows "{\"${name}\", R\"file(${content})file\"},\n")
endforeach()
file(CONFIGURE OUTPUT demo_files.inc CONTENT "@rows@" @ONLY)

# Tests link these two as well.
blinktrack_library(server_log SOURCES log.cc log_throttle.cc PUBLIC core PRIVATE hub spdlog::spdlog)
blinktrack_library(emulator_setup SOURCES emulated_bodies.cc emulator_setup.cc
  PUBLIC config PRIVATE emulator_types)

blinktrack_program(blinktrackd
  SOURCES camera_config.cc check.cc configurator.cc decode.cc demo.cc discovery.cc film_player.cc
    listen_options.cc main.cc process.cc serve.cc server.cc types.cc
  PRIVATE api_grpc api_http CLI11::CLI11 cluster device_types emulator_setup outputs
    PkgConfig::systemd recording server_log spdlog::spdlog transport)
add_dependencies(blinktrackd aravis_module ffmpeg_module)
target_include_directories(blinktrackd PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
