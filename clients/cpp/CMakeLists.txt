# The C++ client library. It builds as part of blinktrack, or by itself with only gRPC installed.
cmake_minimum_required(VERSION 3.25)
if(NOT TARGET proto_stubs)
  file(STRINGS ../../VERSION version)
  project(blinktrack_client VERSION ${version} LANGUAGES C CXX)
  find_package(Protobuf REQUIRED)  # In module mode, and before gRPC.
  find_package(gRPC CONFIG REQUIRED)
  add_subdirectory(../../proto proto)
endif()

add_library(client STATIC client.cc connection.cc freshness.cc pointer_events.cc)
add_library(blinktrack::client ALIAS client)
target_compile_features(client PUBLIC cxx_std_20)
target_compile_options(client PRIVATE -Wall -Wextra -Wno-missing-field-initializers)
target_include_directories(client PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
target_link_libraries(client PUBLIC proto_stubs)
set_target_properties(client PROPERTIES OUTPUT_NAME blinktrack_client UNITY_BUILD ON)

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/blinktrack)
get_target_property(generated proto_messages BINARY_DIR)
write_basic_package_version_file(blinktrack-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS client proto_messages proto_stubs EXPORT blinktrack COMPONENT client
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY blinktrack ${generated}/blinktrack TYPE INCLUDE COMPONENT client
        FILES_MATCHING PATTERN *.h)
install(EXPORT blinktrack NAMESPACE blinktrack:: FILE targets.cmake DESTINATION ${package}
        COMPONENT client)
install(FILES blinktrack-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/blinktrack-config-version.cmake
        DESTINATION ${package} COMPONENT client)
