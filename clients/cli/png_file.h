#pragma once

#include <string>

#include "clients/cpp/client.h"

namespace blinktrack::cli {

// Saves a picture in the camera's own pixels. The file appears only once it is whole.
grpc::Status SavePng(const v1::Image& image, const std::string& path);

}  // namespace blinktrack::cli
