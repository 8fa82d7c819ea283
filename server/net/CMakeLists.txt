blinktrack_library(net SOURCES socket.cc PUBLIC access)
