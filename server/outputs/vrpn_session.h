#pragma once

#include "blinktrack/v1/samples.pb.h"
#include "server/outputs/vrpn_wire.h"

namespace blinktrack {

struct WallSize {
  double width_m = 1;
  double height_m = 1;
};

// One client's conversation, in which each source is a tracker, a button and an analog device. It
// remembers what this client was told, so samples that are dropped leave no button stuck. It owns
// no socket.
class VrpnSession {
 public:
  using IsSource = std::function<bool(const std::string&)>;

  VrpnSession(WallSize wall, IsSource is_source) : wall_(wall), is_source_(std::move(is_source)) {}

  // Returns false if the client does not speak VRPN.
  bool OnMessage(ByteSpan bytes);
  void Tell(const v1::Sample& sample);

  bool greeted() const { return reader_.greeted(); }
  Bytes& unsent() { return writer_.bytes(); }

 private:
  // Clients size their arrays by the first count they see, so it starts with room to spare.
  static constexpr size_t kMinButtons = 8;

  struct Told {
    std::vector<uint64_t> buttons = std::vector<uint64_t>(kMinButtons);  // 0, or which press it is.
    std::vector<double> places = std::vector<double>(2 * kMinButtons);
  };

  void TellPointers(const v1::PointerFrame& frame);
  void TellPose(const v1::Pose& pose);
  void TellButtons(const std::string& source, Time time, std::vector<uint64_t> buttons);
  void TellStates(const std::string& source, Time time);
  void TellAnalog(const std::string& source, Time time, std::span<const double> values);

  const WallSize wall_;
  const IsSource is_source_;
  VrpnReader reader_;
  VrpnWriter writer_;
  std::map<std::string, Told> told_;
};

}  // namespace blinktrack
