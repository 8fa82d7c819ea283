#include "device-backends/drivers/cmucam2/actions.h"

#include <algorithm>

#include "device-backends/drivers/cmucam2/commands.h"
#include "device-backends/drivers/cmucam2/settings.h"
#include "device-backends/drivers/cmucam2/spot.h"

namespace blinktrack::cmucam2 {
namespace {

using Results = absl::StatusOr<Values>;

// Frames often arrive damaged, so a request is repeated.
constexpr int kPacketAttempts = 3;
constexpr size_t kReferenceCells = size_t{kGridCells} * kGridCells;

// The settings under which an image command gives one whole packet, and then the prompt.
Values ForOnePacket(const ActionCall& call, const Values& changes) {
  return Overlaid(Overlaid(call.settings, changes), {{"poll_mode", "poll"},
                                                     {"packet_skip", 0},
                                                     {"packet_filter", false},
                                                     {"no_target_packet", "full"},
                                                     {"track_mask", 255},
                                                     {"difference_mask", 255},
                                                     {"mean_mask", 255}});
}

// Requests one packet under the changed settings, with their stream command or else with `other`.
template <typename Wanted>
absl::StatusOr<Wanted> RequestPacket(const ActionCall& call, const Values& changes,
                                     const std::optional<Command>& other = std::nullopt,
                                     size_t expected_bytes = 0) {
  const Values settings = ForOnePacket(call, changes);
  const std::optional<Command> command = StreamCommand(settings);
  if (!command)
    return absl::FailedPreconditionError("the sensor is off. Set sensor_power to true.");
  const auto on_progress = [&](size_t bytes) {
    if (expected_bytes > 0)
      call.reporter.Progress(
          std::min(1.0, static_cast<double>(bytes) / static_cast<double>(expected_bytes)),
          "receiving");
    return !call.reporter.cancelled();
  };
  for (int attempt = 0; attempt < kPacketAttempts; ++attempt) {
    RETURN_IF_ERROR(call.board.Configure(settings));
    ASSIGN_OR_RETURN(const std::vector<Packet> packets,
                     call.board.link().Run(other.value_or(*command), on_progress));
    for (const Packet& packet : packets) {
      if (const auto* wanted = std::get_if<Wanted>(&packet)) return *wanted;
    }
    call.board.link().MarkBusy();
  }
  return absl::FailedPreconditionError(
      "the camera's answer was damaged each time. Check its cable.");
}

absl::StatusOr<std::vector<int>> Query(const ActionCall& call, const Command& command,
                                       size_t count) {
  ASSIGN_OR_RETURN(const std::vector<Packet> packets, call.board.link().Run(command));
  for (const Packet& packet : packets) {
    const auto* reply = std::get_if<Reply>(&packet);
    if (reply != nullptr && reply->numbers.size() == count) return reply->numbers;
  }
  return absl::FailedPreconditionError(
      fmt::format("the answer to {} was damaged. Try again.", command.name));
}

Results RunCommand(const ActionCall& call, const Command& command) {
  RETURN_IF_ERROR(call.board.link().Run(command).status());
  return Values();
}

int Argument(const ActionCall& call, const char* name) {
  const Value& value = call.arguments.at(name);
  return value.is_flag() ? static_cast<int>(value.flag()) : value.integer();
}

Results SpotResults(const ActionCall& call, const absl::StatusOr<TrackPacket>& packet) {
  RETURN_IF_ERROR(packet.status());
  const std::optional<SpotFrame::Spot> spot = SpotOf(*packet, call.board.link().modes());
  if (!spot) return Values{{"found", false}};
  const Rectangle box = spot->box.value_or(Rectangle());
  return Values{{"found", true},
                {"x", spot->x},
                {"y", spot->y},
                {"area", spot->area},
                {"box", Value::List{box.left, box.top, box.right, box.bottom}},
                {"confidence", spot->confidence.value_or(0)}};
}

Results TakeSnapshot(const ActionCall& call) {
  const Value& channel = call.arguments.at("channel");
  const Window window = call.board.link().modes().window();
  const size_t bytes =
      size_t{1} * window.width() * window.height() * (channel.text() == "all" ? 3 : 1);
  ASSIGN_OR_RETURN(const Raster frame,
                   RequestPacket<Raster>(call, {{"mode", "frames"}, {"frame_channel", channel}},
                                         std::nullopt, bytes));
  return Values{
      {"width", frame.width}, {"height", frame.height}, {"damaged_rows", frame.damaged_rows}};
}

Results Track(const ActionCall& call) {
  return SpotResults(call, RequestPacket<TrackPacket>(call, {{"mode", "track"}}));
}

// GT gives the three minimums first, unlike TC.
Results GetColour(const ActionCall& call) {
  ASSIGN_OR_RETURN(const std::vector<int> bounds, Query(call, {"GT"}, kColourBounds.size()));
  Values values;
  for (size_t i = 0; i < bounds.size(); ++i)
    values[kColourBounds.at(i)] = bounds[i / 2 + i % 2 * 3];
  return values;
}

Results TrackWindow(const ActionCall& call) {
  ASSIGN_OR_RETURN(
      const Values target,
      SpotResults(call, RequestPacket<TrackPacket>(call, {{"mode", "track"}}, Command{"TW"})));
  ASSIGN_OR_RETURN(const Values colour, GetColour(call));
  if (!Settings().Changed(call.settings, colour).ok())
    return absl::FailedPreconditionError("the camera gave an empty colour box. Try again.");
  call.changes = colour;
  return Overlaid(target, colour);
}

Results Mean(const ActionCall& call) {
  ASSIGN_OR_RETURN(const MeanPacket packet, RequestPacket<MeanPacket>(call, {{"mode", "mean"}}));
  Values values;
  for (size_t i = 0; i < packet.fields.size(); ++i)
    values[std::string(MeanPacket::kNames.at(i))] = packet.fields.at(i).value_or(0);
  return values;
}

Results Histogram(const ActionCall& call) {
  ASSIGN_OR_RETURN(
      const HistogramPacket packet,
      RequestPacket<HistogramPacket>(
          call, {{"mode", "histogram"}, {"histogram_channel", call.arguments.at("channel")}}));
  Values values = {{"bins", Value::List(packet.bins.begin(), packet.bins.end())}};
  if (packet.total) values["total"] = *packet.total;
  return values;
}

Results LoadReference(const ActionCall& call) {
  RETURN_IF_ERROR(call.board.Configure(ForOnePacket(call, {{"difference_lines", "reference"}})));
  ASSIGN_OR_RETURN(const std::vector<Packet> packets, call.board.link().Run({"LF"}));
  call.board.NoteReference();
  const Raster* cells = packets.empty() ? nullptr : std::get_if<Raster>(&packets.front());
  return cells == nullptr
             ? Values()
             : Values{{"cells", Value::List(cells->pixels.begin(), cells->pixels.end())}};
}

Results UploadReference(const ActionCall& call) {
  Command upload = {"UD"};
  for (const Value& cell : call.arguments.at("cells").list())
    upload.arguments.push_back(cell.integer());
  if (upload.arguments.size() != kReferenceCells)
    return Invalid("cells must have {} values, not {}.", kReferenceCells, upload.arguments.size());
  if (std::ranges::count(upload.arguments, '\r') > 0)
    return Invalid("a cell cannot be 13, which would cancel the upload. Use 12 or 14.");
  RETURN_IF_ERROR(RunCommand(call, upload).status());
  call.board.NoteReference();
  return Values();
}

Results Difference(const ActionCall& call) {
  RETURN_IF_ERROR(call.board.EnsureReference());
  const Command command = {Argument(call, "mask") == 1 ? "MD" : "FD",
                           {call.settings.at("difference_threshold").integer()}};
  return SpotResults(call, RequestPacket<TrackPacket>(call, {{"mode", "difference"}}, command));
}

Results GetWindow(const ActionCall& call) {
  ASSIGN_OR_RETURN(const std::vector<int> corners, Query(call, {"GW"}, 4));
  const Window window = call.board.link().modes().WindowOf(corners);
  return Values{{"left", window.left},
                {"top", window.top},
                {"right", window.right},
                {"bottom", window.bottom}};
}

Results GetServo(const ActionCall& call) {
  ASSIGN_OR_RETURN(const std::vector<int> position,
                   Query(call, {"GS", {Argument(call, "servo")}}, 1));
  return Values{{"position", position[0]}};
}

Results GetButton(const ActionCall& call) {
  ASSIGN_OR_RETURN(const std::vector<int> pressed, Query(call, {"GB"}, 1));
  return Values{{"pressed", pressed[0] != 0}};
}

Results GetPins(const ActionCall& call) {
  ASSIGN_OR_RETURN(const std::vector<int> pins, Query(call, {"GI"}, 1));
  Value::List high;
  for (int pin = 0; pin < 4; ++pin) high.emplace_back((pins[0] >> pin & 1) != 0);
  return Values{{"high", std::move(high)}};
}

Results GetVersion(const ActionCall& call) {
  RETURN_IF_ERROR(RunCommand(call, {"GV"}).status());
  return Values{{"version", call.board.link().banner()}};
}

Results SetRegister(const ActionCall& call) {
  const int address = Argument(call, "register");
  if (std::ranges::count(std::array{kContrast, kBrightness, kClockDivider, kColourMode, kAutoGain},
                         address) > 0) {
    return Invalid("register {} is kept by a setting. Change that instead.", address);
  }
  return RunCommand(call, {"CR", {address, Argument(call, "value")}});
}

Results Sleep(const ActionCall& call) {
  Link& link = call.board.link();
  RETURN_IF_ERROR(link.Begin({Argument(call, "deep") == 1 ? "SD" : "SL"}));
  const Time start = Now();
  const double length_s = call.arguments.at("seconds").number();
  while (!call.reporter.cancelled()) {
    const double slept_s = ToSeconds(Now() - start);
    if (slept_s >= length_s) break;
    call.reporter.Progress(slept_s / length_s, "asleep");
    RETURN_IF_ERROR(link.Next(FromSeconds(length_s - slept_s)).status());
  }
  return Values();
}

Results ResetBoard(const ActionCall& call) {
  RETURN_IF_ERROR(call.board.Reset());
  return Values{{"version", call.board.link().banner()}};
}

struct ActionRow {
  Action action;
  Results (*run)(const ActionCall&);
};

std::vector<ActionRow> ActionRows() {
  const Setting servo = Integer("servo", {0, 4}, 0, "", "0 is pan and 1 is tilt.");
  const Setting cells = {.name = "cells",
                         .type = SettingType::kIntegerList,
                         .range = {0, 255},
                         .help = "64 levels, row by row. 0 masks a cell."};
  const Setting seconds = {.name = "seconds",
                           .type = SettingType::kNumber,
                           .range = {0, 30},
                           .initial = 1,
                           .unit = "s",
                           .help = "For longer, set mode to sleep."};
  return {
      {{"snapshot",
        "Sends one frame to StreamImages.",
        {{ChannelSetting("channel", true, "One takes a third of the time.")}}},
       TakeSnapshot},
      {{"track", "Looks for the colour once."}, Track},
      {{"track_window", "Makes the colour in the middle of the window the one to track."},
       TrackWindow},
      {{"get_colour", "Asks for the colour box in force."}, GetColour},
      {{"mean", "Measures the window's means and deviations."}, Mean},
      {{"histogram",
        "Measures a histogram.",
        {{ChannelSetting("channel", false, "The channel to count.")}}},
       Histogram},
      {{"load_reference",
        "Takes the present picture as the reference for differencing, and clears its mask."},
       LoadReference},
      {{"upload_reference", "Gives the camera a reference.", {{cells}}}, UploadReference},
      {{"difference",
        "Compares the picture with the reference once.",
        {{Flag("mask", false, "Ignore the cells that differ now from here on.")}}},
       Difference},
      {{"read_frame", "Freezes a new frame, in buffer mode."},
       [](const ActionCall& call) { return RunCommand(call, {"RF"}); }},
      {{"get_window", "Asks for the window in force."}, GetWindow},
      {{"set_register",
        "Writes a sensor register that no setting keeps, until the next reset.",
        {{Integer("register", {0, 255}, {}, "", "Its number."),
          Integer("value", {0, 255}, {}, "", "Its new value.")}}},
       SetRegister},
      {{"reset_sensor", "Resets the sensor's registers, and writes the settings' again."},
       [](const ActionCall& call) { return RunCommand(call, {"CR"}); }},
      {{"set_servo",
        "Moves a servo.",
        {{servo, Integer("position", {46, 210}, 128, "", "128 is the centre.")}}},
       [](const ActionCall& call) {
         return RunCommand(call, {"SV", {Argument(call, "servo"), Argument(call, "position")}});
       }},
      {{"get_servo", "Asks where a servo was last sent.", {{servo}}}, GetServo},
      {{"set_pin",
        "Holds a servo's pin low or high.",
        {{servo, Flag("high", false, "The level.")}}},
       [](const ActionCall& call) {
         return RunCommand(call, {"SO", {Argument(call, "servo"), Argument(call, "high")}});
       }},
      {{"get_pins", "Reads the four input pins."}, GetPins},
      {{"get_button", "Asks whether the button was pressed since the last time."}, GetButton},
      {{"version", "Asks for the firmware's version."}, GetVersion},
      {{"sleep",
        "Sleeps for a while, with the servos off.",
        {{seconds, Flag("deep", false, "Deeper. It needs pin 3 wired to wake.")}}},
       Sleep},
      {{"reset", "Resets the camera, and gives it its settings again."}, ResetBoard},
  };
}

}  // namespace

std::vector<Action> Actions() {
  std::vector<Action> actions;
  std::ranges::transform(ActionRows(), std::back_inserter(actions), &ActionRow::action);
  return actions;
}

absl::StatusOr<Values> RunAction(const std::string& name, const ActionCall& call) {
  for (const ActionRow& row : ActionRows()) {
    if (row.action.name == name) return row.run(call);
  }
  return Invalid("there is no action {}.", name);
}

}  // namespace blinktrack::cmucam2
