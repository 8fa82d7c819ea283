// The protocol state of one VRPN client, to which each source is a tracker, a button and an analog
// device. Buttons are sent as changes from what this client was last sent, so dropped samples leave
// none stuck. A session owns no socket.
#pragma once

#include "blinktrack/v1/samples.pb.h"
#include "server/outputs/vrpn_wire.h"

namespace blinktrack {

struct WallSize {
  double width_m = 1;
  double height_m = 1;
};

// Gives the size to report for the wall with this ID.
using WallSizeOf = std::function<WallSize(const std::string&)>;

class VrpnSession {
 public:
  using IsSource = std::function<bool(const std::string&)>;

  VrpnSession(WallSizeOf size_of, IsSource is_source)
      : size_of_(std::move(size_of)), is_source_(std::move(is_source)) {}

  // Returns false if the client does not speak VRPN.
  bool OnMessage(ByteSpan bytes);
  void WriteSample(const v1::Sample& sample);

  bool greeted() const { return reader_.greeted(); }
  Bytes& unsent() { return writer_.bytes(); }

 private:
  // Clients size their arrays by the first count they see, so the count starts with room to spare.
  static constexpr size_t kMinButtons = 8;

  struct SentState {
    std::vector<uint64_t> buttons = std::vector<uint64_t>(kMinButtons);  // 0, or the press's ID.
    std::vector<double> positions = std::vector<double>(2 * kMinButtons);
  };

  void WritePointers(const v1::PointerFrame& frame);
  void WritePose(const v1::Pose& pose);
  void WriteButtonChanges(const std::string& source, Time time, std::vector<uint64_t> buttons);
  void WriteButtonStates(const std::string& source, Time time);
  void WriteAnalog(const std::string& source, Time time, std::span<const double> values);

  const WallSizeOf size_of_;
  const IsSource is_source_;
  VrpnReader reader_;
  VrpnWriter writer_;
  std::map<std::string, SentState> sent_;
};

}  // namespace blinktrack
