pkg_check_modules(umockdev REQUIRED IMPORTED_TARGET GLOBAL umockdev-1.0 gobject-2.0)
blinktrack_library(mock_machine PUBLIC simulation PkgConfig::umockdev)
