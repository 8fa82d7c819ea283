// Live pictures of one source. Each takes its samples with Add, and draws the newest.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "blinktrack/v1/samples.pb.h"
#include "clients/cli/screen.h"

namespace blinktrack::cli {

class WallView {
 public:
  void Add(const v1::PointerFrame& frame);
  std::vector<std::string> Draw(Screen::Size size, bool coloured) const;

 private:
  struct TrailPoint {
    v1::Pointer pointer;
    double seconds;
  };

  v1::PointerFrame latest_;
  std::map<uint32_t, std::deque<TrailPoint>> trails_;  // By pen.
};

class BlobView {
 public:
  void Add(const v1::BlobFrame& frame);
  std::vector<std::string> Draw(Screen::Size size, bool coloured) const;

 private:
  std::deque<v1::BlobFrame> recent_;
};

class LedView {
 public:
  void Add(const v1::LedFrame& frame) { latest_ = frame; }
  std::vector<std::string> Draw(Screen::Size size, bool coloured) const;

 private:
  v1::LedFrame latest_;
};

}  // namespace blinktrack::cli
