blinktrack_library(messages SOURCES samples.cc settings.cc PUBLIC pipelines proto_messages)
