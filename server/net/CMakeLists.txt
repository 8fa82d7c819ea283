blinktrack_library(net SOURCES datagram_sender.cc socket.cc PUBLIC access files)
