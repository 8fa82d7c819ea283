# The demo's files are built in, so that it runs from anywhere.
file(GLOB demo_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/deploy/demo/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${demo_files})
foreach(path IN LISTS demo_files)
  cmake_path(GET path FILENAME name)
  file(READ ${path} content)
  string(APPEND rows "{\"${name}\", R\"file(${content})file\"},\n")
endforeach()
file(CONFIGURE OUTPUT demo_files.inc CONTENT "@rows@" @ONLY)

blinktrack_program(blinktrackd
  SOURCES camera_config.cc check.cc decode.cc demo.cc doors.cc film.cc main.cc process.cc serve.cc types.cc
  PRIVATE CLI11::CLI11 cluster device_types http log metrics outputs PkgConfig::systemd replay rpc
          spdlog::spdlog transport wire_log)
add_dependencies(blinktrackd ffmpeg_module)
target_include_directories(blinktrackd PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
