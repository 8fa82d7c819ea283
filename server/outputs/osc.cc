// Encodes pens and poses as plain OSC messages, under each source's ID.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "device-backends/base/text.h"
#include "server/outputs/datagram_encoder.h"
#include "server/outputs/osc_bundle.h"

namespace blinktrack {
namespace {

// A bundle of this size, and one more message, fit an Ethernet frame.
constexpr size_t kFullBundleBytes = 1000;

// OSC gives a meaning to several signs and to a double slash. A single slash inside an ID is kept,
// so that a device's part is below the device.
std::string AddressOf(const std::string& source) {
  std::string address = "/" + PercentEncoded(source, [](unsigned char letter) {
                          return letter > ' ' && letter < 0x7F &&
                                 std::string_view("#*,?[]{}%").find(static_cast<char>(letter)) ==
                                     std::string_view::npos;
                        });
  for (size_t i = 1; i < address.size(); ++i) {
    if (address[i] == '/' && (address[i - 1] == '/' || i + 1 == address.size()))
      address.replace(i, 1, "%2F");
  }
  return address;
}

class OscEncoder : public DatagramEncoder {
 public:
  Datagrams Encode(const v1::Sample& sample) override {
    sample.has_pose() ? AddPose(sample.pose()) : AddPointers(sample.pointers());
    // A lost datagram must not leave a pen on, however busy the other pens and sources are.
    const v1::Header& header =
        sample.has_pose() ? sample.pose().header() : sample.pointers().header();
    if (const int64_t second = header.receive_time().seconds();
        std::exchange(second_, second) != second) {
      for (const auto& [wall, pens] : walls_) {
        for (const auto& [id, pen] : pens) {
          if (!pen.on) AddPen(pen);
        }
      }
    }
    return Take();
  }

  Datagrams Repeat() override {
    for (const auto& [wall, pens] : walls_) {
      for (const auto& [id, pen] : pens) AddPen(pen);
    }
    return Take();
  }

  Datagrams Close() override {
    for (auto& [wall, pens] : walls_) {
      for (auto& [id, pen] : pens) Lift(pen);
    }
    return Take();
  }

 private:
  struct Pen {
    std::string address;
    v1::Pointer pointer;
    bool on = false;
  };

  void AddPointers(const v1::PointerFrame& frame) {
    std::map<uint32_t, Pen>& pens = walls_[frame.header().source()];
    for (auto& [id, pen] : pens) {
      if (std::ranges::count(frame.pointers(), pen.pointer.stroke(), &v1::Pointer::stroke) == 0)
        Lift(pen);
    }
    for (const v1::Pointer& pointer : frame.pointers()) {
      Pen& pen = pens[pointer.id()];
      if (pen.address.empty())
        pen.address =
            fmt::format("{}/pointer/{}", AddressOf(frame.header().source()), pointer.id());
      pen.pointer = pointer;
      pen.on = true;
      AddPen(pen);
    }
  }

  void Lift(Pen& pen) {
    if (std::exchange(pen.on, false)) AddPen(pen);
  }

  void AddPen(const Pen& pen) {
    Add(pen.address, pen.pointer.x(), pen.pointer.y(), pen.on ? 1 : 0);
  }

  void AddPose(const v1::Pose& pose) {
    const std::string source = AddressOf(pose.header().source());
    if (pose.position_valid())
      Add(source + "/position", pose.position().x(), pose.position().y(), pose.position().z());
    if (pose.orientation_valid()) {
      const v1::Quaternion& turn = pose.orientation();
      Add(source + "/orientation", turn.x(), turn.y(), turn.z(), turn.w());
      Add(source + "/angles", pose.yaw(), pose.pitch(), pose.roll());
    }
    Add(source + "/buttons", static_cast<int32_t>(pose.buttons()));
  }

  void Add(const std::string& address, const auto&... arguments) {
    if (bundles_.empty() || bundles_.back().size() >= kFullBundleBytes) bundles_.emplace_back();
    bundles_.back().Add(address.c_str(), arguments...);
  }

  Datagrams Take() {
    Datagrams datagrams(bundles_.size());
    std::ranges::transform(bundles_, datagrams.begin(), &OscBundle::Serialised);
    bundles_.clear();
    return datagrams;
  }

  std::map<std::string, std::map<uint32_t, Pen>> walls_;
  std::vector<OscBundle> bundles_;
  int64_t second_ = 0;  // Of the last sample.
};

}  // namespace

std::unique_ptr<DatagramEncoder> MakeOscEncoder(const EncoderContext& /*context*/) {
  return std::make_unique<OscEncoder>();
}

}  // namespace blinktrack
