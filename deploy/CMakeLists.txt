# What `cmake --install --component server` puts under a prefix, and the .deb that holds the same.

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME server)
set(built ${PROJECT_BINARY_DIR}/share)

# The client describes itself.
foreach(page IN ITEMS "man/man1/blinktrack.1;manual"
                      "bash-completion/completions/blinktrack;completion;bash"
                      "zsh/vendor-completions/_blinktrack;completion;zsh"
                      "fish/vendor_completions.d/blinktrack.fish;completion;fish")
  list(POP_FRONT page path)
  cmake_path(GET path PARENT_PATH folder)
  file(MAKE_DIRECTORY ${built}/${folder})
  add_custom_command(OUTPUT ${built}/${path} COMMAND blinktrack ${page} > ${built}/${path}
                     DEPENDS blinktrack)
  list(APPEND pages ${built}/${path})
  install(FILES ${built}/${path} DESTINATION share/${folder})
endforeach()
add_custom_target(installable ALL DEPENDS ${pages} blinktrackd)

install(TARGETS blinktrackd blinktrack DESTINATION bin)
install(TARGETS aravis_module ffmpeg_module DESTINATION lib/blinktrack)
install(DIRECTORY ../proto/blinktrack DESTINATION share/blinktrack/proto)
# These two are built only where Node and the AVR compiler are.
install(DIRECTORY ${built}/blinktrack/console DESTINATION share/blinktrack OPTIONAL)
install(DIRECTORY ${PROJECT_BINARY_DIR}/firmware DESTINATION share/blinktrack OPTIONAL
        FILES_MATCHING PATTERN *.hex)
install(FILES ../README.md DESTINATION share/doc/blinktrack)
install(DIRECTORY ../docs examples DESTINATION share/doc/blinktrack)

# Only the package may write outside its prefix.
set(system COMPONENT system EXCLUDE_FROM_ALL)
install(FILES 70-blinktrack.rules 70-blinktrack-input.rules DESTINATION /lib/udev/rules.d ${system})
install(FILES debian/blinktrack.service DESTINATION /lib/systemd/system ${system})
install(FILES debian/blinktrack-input.service DESTINATION /usr/lib/systemd/user ${system})
install(FILES room/room.toml DESTINATION /etc/blinktrack ${system})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The blinktrack project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "gRPC tracking service for laser walls and headsets")
set(CPACK_PACKAGE_DESCRIPTION "The server, its command-line client and its browser console.")
set(CPACK_STRIP_FILES ON)
set(CPACK_COMPONENTS_ALL server system)
set(CPACK_COMPONENTS_GROUPING ALL_COMPONENTS_IN_ONE)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION misc)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS ca-certificates)  # For --tls and a tls:// broker.
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA conffiles postinst prerm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/debian/)
include(CPack)
