blinktrack_library(room SOURCES device_chain.cc room.cc standing.cc PUBLIC config pipelines PRIVATE head_pipelines heading_pipelines)
