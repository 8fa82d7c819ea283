add_subdirectory(core)
add_subdirectory(transport)
add_subdirectory(scene)
add_subdirectory(simulation)

set(devices c120 cmucam2 dk2 grasshopper laser-sync v4l2 vfx1)
foreach(device IN LISTS devices)
  add_subdirectory(${device})
endforeach()
add_subdirectory(drivers/video)

blinktrack_library(device_types SOURCES device_types.cc PUBLIC core PRIVATE ${devices} video)
