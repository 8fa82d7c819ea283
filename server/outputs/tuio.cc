// Encodes pointer frames as OSC bundles of TUIO 1.1 cursors or TUIO 2.0 pointers.

#include <cmath>
#include <limits>
#include <ranges>

#include "device-backends/base/text.h"
#include "server/hub/sample_messages.h"
#include "server/outputs/datagram_encoder.h"
#include "server/outputs/osc_bundle.h"

namespace blinktrack {
namespace {

// With 64 pens in the alive list, a bundle of this many cursors still fits one Ethernet frame.
constexpr size_t kMaxCursorsPerBundle = 10;
constexpr int32_t kLaserPointerType = 22;  // In TUIO 2.0.

int32_t Successor(int32_t number) { return number % std::numeric_limits<int32_t>::max() + 1; }

// A receiver drops frames whose numbers have fallen. No wall gives a frame every millisecond, so a
// count that starts from the clock is higher after each restart.
int32_t FirstFrameNumber() {
  return static_cast<int32_t>(ToUnix(Now()).time_since_epoch() / std::chrono::milliseconds(1) %
                              std::numeric_limits<int32_t>::max());
}

// A receiver keeps one list of cursors for each name, in which : and @ are separators.
std::string SourceNameOf(const std::string& wall) {
  if (wall == "wall") return "blinktrack";
  return "blinktrack-" + PercentEncoded(wall, [](unsigned char c) {
           return c > ' ' && c != ':' && c != '@' && c != '%';
         });
}

class TuioEncoder : public DatagramEncoder {
 public:
  TuioEncoder(bool version_2, std::string name) : version_2_(version_2), name_(std::move(name)) {}

  Datagrams Encode(const v1::Sample& sample) override {
    const v1::PointerFrame& frame = sample.pointers();
    const Time before = std::exchange(time_, TimeOf(frame.header().capture_time()));
    if (frame.pointers().empty() && cursors_.empty()) return {};
    std::vector<Cursor> cursors;
    for (const v1::Pointer& pointer : frame.pointers()) {
      Cursor& cursor = cursors.emplace_back(Cursor{pointer});
      const auto old = std::ranges::find_if(cursors_, [&](const Cursor& each) {
        return each.pointer.id() == pointer.id() && each.pointer.stroke() == pointer.stroke();
      });
      if (old == cursors_.end()) {
        cursor.session = session_ = Successor(session_);
        continue;
      }
      cursor.session = old->session;
      if (time_ > before)
        cursor.acceleration = (cursor.speed() - old->speed()) / ToSeconds(time_ - before);
    }
    cursors_ = std::move(cursors);
    return Bundles(frame_ = Successor(frame_));
  }

  // These frame numbers are exempt from a TUIO client's check for late frames.
  Datagrams Repeat() override { return Bundles(version_2_ ? 0 : -1); }

  Datagrams Close() override {
    cursors_.clear();
    return Bundles(frame_ = Successor(frame_));
  }

 private:
  struct Cursor {
    double speed() const { return std::hypot(pointer.velocity_x(), pointer.velocity_y()); }

    v1::Pointer pointer;
    int32_t session = 0;
    double acceleration = 0;
  };

  Datagrams Bundles(int32_t frame) const {
    Datagrams bundles;
    for (size_t first = 0; first == 0 || first < cursors_.size(); first += kMaxCursorsPerBundle) {
      const auto part = std::span(cursors_).subspan(
          first, std::min(kMaxCursorsPerBundle, cursors_.size() - first));
      bundles.push_back(version_2_ ? PointerBundle(frame, part) : CursorBundle(frame, part));
    }
    return bundles;
  }

  void ListSessions(lo_message alive) const {
    for (const Cursor& cursor : cursors_) lo_message_add_int32(alive, cursor.session);
  }

  Bytes CursorBundle(int32_t frame, std::span<const Cursor> part) const {
    constexpr const char* kProfile = "/tuio/2Dcur";
    OscBundle bundle;
    bundle.Add(kProfile, "source", name_.c_str());
    ListSessions(bundle.Add(kProfile, "alive"));
    for (const auto& [pointer, session, acceleration] : part)
      bundle.Add(kProfile, "set", session, pointer.x(), pointer.y(), pointer.velocity_x(),
                 pointer.velocity_y(), acceleration);
    bundle.Add(kProfile, "fseq", frame);
    return bundle.Serialised();
  }

  Bytes PointerBundle(int32_t frame, std::span<const Cursor> part) const {
    OscBundle bundle;
    bundle.Add("/tuio2/frm", frame, time_, /*width and height*/ 0, name_.c_str());
    for (const auto& [pointer, session, acceleration] : part) {
      const auto pen = static_cast<int32_t>(pointer.id());
      bundle.Add("/tuio2/ptr", session, pen << 16 | kLaserPointerType, pen, pointer.x(),
                 pointer.y(),
                 /*angle*/ 0.0, /*shear*/ 0.0, /*radius*/ 0.0, /*pressure*/ 1.0,
                 pointer.velocity_x(), pointer.velocity_y(),
                 /*pressure's speed*/ 0.0, acceleration, /*pressure's acceleration*/ 0.0);
    }
    ListSessions(bundle.Add("/tuio2/alv"));
    return bundle.Serialised();
  }

  const bool version_2_;
  const std::string name_;
  std::vector<Cursor> cursors_;
  Time time_;
  int32_t session_ = 0;
  int32_t frame_ = FirstFrameNumber();
};

}  // namespace

std::unique_ptr<DatagramEncoder> MakeTuioEncoder(const EncoderContext& context) {
  const std::string& name = context.keys.at("name").text();
  return std::make_unique<TuioEncoder>(context.keys.at("version") == "2.0",
                                       name.empty() ? SourceNameOf(context.sources.front()) : name);
}

}  // namespace blinktrack
