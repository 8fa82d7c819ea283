// Input devices in the kernel, through libevdev. The kernel removes them when the process ends.
#include <fmt/core.h>
#include <libevdev/libevdev-uinput.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <system_error>
#include <utility>
#include <vector>

#include "clients/cli/input/input_device.h"

namespace blinktrack::cli {
namespace {

constexpr int kAxisMax = 32767;
constexpr int kSlots = 64;  // A wall's most pens.
constexpr int kMaxTrackingId = 65535;
constexpr std::array<unsigned, Mouse::kButtons> kButtonCodes = {BTN_LEFT, BTN_RIGHT, BTN_MIDDLE};

int AxisValueOf(double share) {
  return static_cast<int>(std::lround(std::clamp(share, 0.0, 1.0) * kAxisMax));
}

class UinputDevice {
 public:
  struct Code {
    unsigned type = 0;
    unsigned code = 0;
    int maximum = kAxisMax;  // Of an absolute axis.
  };

  UinputDevice(const char* name, const std::vector<Code>& codes, bool on_screen) {
    const std::unique_ptr<libevdev, void (*)(libevdev*)> description(libevdev_new(), libevdev_free);
    libevdev_set_name(description.get(), name);
    libevdev_set_id_bustype(description.get(), BUS_VIRTUAL);
    if (on_screen) libevdev_enable_property(description.get(), INPUT_PROP_DIRECT);
    for (const auto& [type, code, maximum] : codes) {
      const input_absinfo range = {.maximum = maximum};
      libevdev_enable_event_code(description.get(), type, code, type == EV_ABS ? &range : nullptr);
    }
    libevdev_uinput* device = nullptr;
    const int error = libevdev_uinput_create_from_device(description.get(),
                                                         LIBEVDEV_UINPUT_OPEN_MANAGED, &device);
    if (error != 0)
      throw std::runtime_error(fmt::format(
          "cannot use /dev/uinput: {}. Install 70-blinktrack-input.rules and log in again, and run "
          "this outside any container. A mouse on X11 can use --backend x11 instead.",
          std::generic_category().message(-error)));
    device_.reset(device);
  }

  // The kernel drops an event that changes nothing.
  void Write(unsigned type, unsigned code, int value) {
    libevdev_uinput_write_event(device_.get(), type, code, value);
  }
  void Report() { Write(EV_SYN, SYN_REPORT, 0); }

 private:
  std::unique_ptr<libevdev_uinput, void (*)(libevdev_uinput*)> device_{nullptr,
                                                                       libevdev_uinput_destroy};
};

class UinputMouse final : public Mouse {
 public:
  explicit UinputMouse(bool relative)
      : device_("blinktrack mouse",
                {relative ? UinputDevice::Code{EV_REL, REL_X} : UinputDevice::Code{EV_ABS, ABS_X},
                 relative ? UinputDevice::Code{EV_REL, REL_Y} : UinputDevice::Code{EV_ABS, ABS_Y},
                 {EV_KEY, BTN_LEFT},
                 {EV_KEY, BTN_RIGHT},
                 {EV_KEY, BTN_MIDDLE}},
                /*on_screen=*/false) {}
  ~UinputMouse() override { SetButtons(0); }

  void MoveTo(Place on_desktop) override {
    device_.Write(EV_ABS, ABS_X, AxisValueOf(on_desktop.x));
    device_.Write(EV_ABS, ABS_Y, AxisValueOf(on_desktop.y));
    device_.Report();
  }

  void MoveBy(int right, int down) override {
    device_.Write(EV_REL, REL_X, right);
    device_.Write(EV_REL, REL_Y, down);
    device_.Report();
  }

  void SetButtons(uint32_t held) override {
    for (int i = 0; i < kButtons; ++i)
      device_.Write(EV_KEY, kButtonCodes.at(i), static_cast<int>(held >> i & 1));
    device_.Report();
  }

 private:
  UinputDevice device_;
};

// The kernel's multi-touch protocol B, in which a contact keeps its slot.
class UinputTouchScreen final : public TouchScreen {
 public:
  ~UinputTouchScreen() override { SetContacts({}); }

  void SetContacts(std::span<const Contact> on_desktop) override {
    EndMissing(on_desktop);
    bool touched = false;
    for (const auto& [stroke, place, pressed] : on_desktop) {
      if (!pressed || !SelectSlotOf(stroke)) continue;
      device_.Write(EV_ABS, ABS_MT_POSITION_X, AxisValueOf(place.x));
      device_.Write(EV_ABS, ABS_MT_POSITION_Y, AxisValueOf(place.y));
      // Programs that know no slots follow the first contact.
      if (std::exchange(touched, true)) continue;
      device_.Write(EV_ABS, ABS_X, AxisValueOf(place.x));
      device_.Write(EV_ABS, ABS_Y, AxisValueOf(place.y));
    }
    device_.Write(EV_KEY, BTN_TOUCH, touched ? 1 : 0);
    device_.Report();
  }

 private:
  // Ends have a report of their own, since libinput misses one if its slot is taken in the same.
  void EndMissing(std::span<const Contact> contacts) {
    for (int slot = 0; slot < kSlots; ++slot) {
      const auto holds = [&](const Contact& each) {
        return each.pressed && each.stroke == strokes_.at(slot);
      };
      if (!strokes_.at(slot) || std::ranges::any_of(contacts, holds)) continue;
      strokes_.at(slot).reset();
      device_.Write(EV_ABS, ABS_MT_SLOT, slot);
      device_.Write(EV_ABS, ABS_MT_TRACKING_ID, -1);
    }
    device_.Report();
  }

  // Returns false if the stroke is new and no slot is free.
  bool SelectSlotOf(uint64_t stroke) {
    auto* slot = std::ranges::find(strokes_, std::optional(stroke));
    if (slot == strokes_.end()) slot = std::ranges::find(strokes_, std::optional<uint64_t>());
    if (slot == strokes_.end()) return false;
    device_.Write(EV_ABS, ABS_MT_SLOT, static_cast<int>(slot - strokes_.begin()));
    if (!std::exchange(*slot, stroke))
      device_.Write(EV_ABS, ABS_MT_TRACKING_ID, last_id_ = (last_id_ + 1) % kMaxTrackingId);
    return true;
  }

  UinputDevice device_{"blinktrack touch screen",
                       {{EV_KEY, BTN_TOUCH},
                        {EV_ABS, ABS_X},
                        {EV_ABS, ABS_Y},
                        {EV_ABS, ABS_MT_POSITION_X},
                        {EV_ABS, ABS_MT_POSITION_Y},
                        {EV_ABS, ABS_MT_TRACKING_ID, kMaxTrackingId},
                        {EV_ABS, ABS_MT_SLOT, kSlots - 1}},
                       /*on_screen=*/true};
  std::array<std::optional<uint64_t>, kSlots> strokes_;  // By slot.
  int last_id_ = 0;
};

}  // namespace

bool CanUseUinput() { return access("/dev/uinput", R_OK | W_OK) == 0; }

std::unique_ptr<Mouse> MakeUinputMouse(bool relative) {
  return std::make_unique<UinputMouse>(relative);
}

std::unique_ptr<TouchScreen> MakeUinputTouchScreen() {
  return std::make_unique<UinputTouchScreen>();
}

}  // namespace blinktrack::cli
