// Saves pictures as PNG files, and chooses their names.
#pragma once

#include <string>

#include "blinktrack/client.h"

namespace blinktrack::cli {

// Saves a picture in the camera's own pixels. The file appears only once it is whole.
grpc::Status SavePng(const v1::Image& image, const std::string& path);

// A source's ID as part of a file's name. No two IDs give the same.
std::string FileNameOf(const std::string& id);
// A name that nothing in this folder has yet.
std::string FreeName(const std::string& stem, const std::string& extension);

}  // namespace blinktrack::cli
