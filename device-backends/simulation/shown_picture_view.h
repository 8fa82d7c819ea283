// A camera's view of the picture that a SceneControl has put on the wall.
#pragma once

#include <memory>
#include <span>

#include "device-backends/core/wire.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::scene {

class ShownPictureView {
 public:
  explicit ShownPictureView(const SceneView& view)
      : commands_(view.commands), mounting_(view.mounting) {}

  // The picture's levels at the camera's pixels, row by row, or none if no picture is shown. They
  // are valid until the next call.
  ByteSpan Take(int width, int height);

 private:
  std::shared_ptr<const SceneCommands> commands_;
  Mounting mounting_;
  std::shared_ptr<const ShownPicture> drawn_;
  int width_ = 0;
  Bytes levels_;
};

}  // namespace blinktrack::scene
