blinktrack_library(messages SOURCES pictures.cc samples.cc settings.cc PUBLIC pipelines proto_messages)
