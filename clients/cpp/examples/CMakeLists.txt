cmake_minimum_required(VERSION 3.25)
project(blinktrack_examples C CXX)

# The library is either installed, or fetched from -DBLINKTRACK_GIT=URL.
if(BLINKTRACK_GIT)
  include(FetchContent)
  FetchContent_Declare(blinktrack GIT_REPOSITORY ${BLINKTRACK_GIT} GIT_TAG main
                       SOURCE_SUBDIR clients/cpp)
  FetchContent_MakeAvailable(blinktrack)
elseif(NOT TARGET blinktrack::client)
  find_package(blinktrack REQUIRED)
endif()

foreach(example render_loop strokes)
  add_executable(${example} ${example}.cc)
  target_link_libraries(${example} PRIVATE blinktrack::client)
endforeach()
