// Keeps copies of a CMUcam2 decoder's output for tests to inspect.
#pragma once

#include <map>

#include "device-backends/core/observations.h"

namespace blinktrack::test {

struct DecodedOutput {
  struct Picture {
    std::string content;
    PixelFormat format;
    int width;
    int height;
    Bytes pixels;
  };

  void Keep(const Snapshot& snapshot) {
    const Image& image = snapshot.image;
    pictures.push_back({std::string(snapshot.style.content), snapshot.style.format, image.width,
                        image.height, Bytes(image.pixels, image.row(image.height))});
  }

  void Keep(const Measurements& measurements) {
    for (const Reading& reading : measurements.readings)
      readings[std::string(reading.name)].assign(reading.values.begin(), reading.values.end());
  }

  SpotFrame::Spot LastSpot() const {
    return frames.empty() ? SpotFrame::Spot{-1, -1}
                          : frames.back().spot.value_or(SpotFrame::Spot{-1, -1});
  }

  std::vector<SpotFrame> frames;
  std::vector<Picture> pictures;
  std::map<std::string, std::vector<double>> readings;  // The latest of each.
};

}  // namespace blinktrack::test
