blinktrack_library(hub SOURCES hub.cc mailbox.cc PUBLIC messages Threads::Threads)
