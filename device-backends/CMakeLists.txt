add_subdirectory(base)
add_subdirectory(core)
add_subdirectory(transport)
add_subdirectory(simulation)
blinktrack_add_folders(drivers/* drivers)
blinktrack_add_folders(drivers/*/emulator emulators)

blinktrack_library(device_types SOURCES device_types.cc PUBLIC core PRIVATE ${drivers})
blinktrack_library(emulator_types SOURCES emulator_types.cc PUBLIC simulation PRIVATE ${emulators})
