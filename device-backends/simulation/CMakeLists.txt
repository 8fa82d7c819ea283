blinktrack_library(simulation SOURCES canvas.cc display_picture.cc slides.cc PUBLIC core scene)
