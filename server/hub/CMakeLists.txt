blinktrack_library(hub PUBLIC pipeline_core proto_messages Threads::Threads)
