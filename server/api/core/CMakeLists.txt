blinktrack_library(api PUBLIC config io proto_messages PRIVATE absl::strings OpenSSL::SSL)
