# The target `firmware` makes base.hex, pen.hex and standalone_pen.hex in the build's firmware/.
find_program(AVR_CXX avr-g++)
find_program(AVR_OBJCOPY avr-objcopy)
if(NOT AVR_CXX OR NOT AVR_OBJCOPY)
  return()
endif()

file(GLOB logic CONFIGURE_DEPENDS ../logic/*.cc)
file(GLOB headers CONFIGURE_DEPENDS ../logic/*.h *.h ../../../core/free_running_codes.h)
foreach(image base pen standalone_pen)
  set(main ${CMAKE_CURRENT_SOURCE_DIR}/${image}_main.cc)
  set(hex ${PROJECT_BINARY_DIR}/firmware/${image}.hex)
  add_custom_command(OUTPUT ${hex}
    COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_BINARY_DIR}/firmware
    COMMAND ${AVR_CXX} -mmcu=atmega328p -DF_CPU=16000000UL -std=c++14 -O2 -flto -Wall -Wextra
      -fno-exceptions -fno-threadsafe-statics -Wl,--gc-sections -I${PROJECT_SOURCE_DIR}
      ${main} ${logic} -o ${image}.elf
    COMMAND ${AVR_OBJCOPY} -O ihex ${image}.elf ${hex}
    DEPENDS ${main} ${logic} ${headers}
    VERBATIM)
  list(APPEND images ${hex})
endforeach()
add_custom_target(firmware ALL DEPENDS ${images})
