blinktrack_library(scene SOURCES wall_scene.cc PUBLIC core)
