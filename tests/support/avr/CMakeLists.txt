pkg_check_modules(simavr REQUIRED IMPORTED_TARGET simavr)
blinktrack_library(avr_simulation SOURCES chip.cc PUBLIC core PRIVATE PkgConfig::simavr)
target_compile_definitions(avr_simulation PRIVATE BLINKTRACK_FIRMWARE="${PROJECT_BINARY_DIR}/firmware")
add_dependencies(avr_simulation firmware)
