blinktrack_library(client SOURCES client.cc PUBLIC proto_stubs)
