// The SceneControl of a simulated scene: keeps the latest commands for the scene to read. Any
// thread may call it.
#pragma once

#include <mutex>
#include <optional>

#include "device-backends/core/scene_control.h"

namespace blinktrack::scene {

class SceneCommands : public SceneControl {
 public:
  void Set(const HeadCommand& command) override {
    const std::scoped_lock lock(mutex_);
    head_ = command;
  }

  void Set(const PenCommand& command) override {
    const std::scoped_lock lock(mutex_);
    pen_ = command;
  }

  void Set(const BodyCommand& command) override {
    const std::scoped_lock lock(mutex_);
    body_ = command;
  }

  void Show(std::shared_ptr<const ShownPicture> picture) override {
    const std::scoped_lock lock(mutex_);
    picture_ = std::move(picture);
  }

  void Clear() override {
    const std::scoped_lock lock(mutex_);
    head_.reset();
    pen_.reset();
    body_.reset();
    picture_.reset();
  }

  std::optional<HeadCommand> head() const {
    const std::scoped_lock lock(mutex_);
    return head_;
  }

  std::optional<PenCommand> pen() const {
    const std::scoped_lock lock(mutex_);
    return pen_;
  }

  std::optional<BodyCommand> body() const {
    const std::scoped_lock lock(mutex_);
    return body_;
  }

  std::shared_ptr<const ShownPicture> picture() const {
    const std::scoped_lock lock(mutex_);
    return picture_;
  }

 private:
  mutable std::mutex mutex_;
  std::optional<HeadCommand> head_;
  std::optional<PenCommand> pen_;
  std::optional<BodyCommand> body_;
  std::shared_ptr<const ShownPicture> picture_;
};

}  // namespace blinktrack::scene
