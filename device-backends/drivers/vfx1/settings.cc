#include "device-backends/drivers/vfx1/settings.h"

#include "device-backends/core/tilt_settings.h"
#include "device-backends/transport/serial_line.h"

namespace blinktrack::vfx1 {

SettingsTable Settings() {
  std::vector<Setting> rows = {
      Choice("mode", {"continuous", "poll"},
             "Whether the linkbox sends every report, or only when asked."),
      Integer("poll_rate", {0, 60}, 30, "Hz",
              "How often the server asks in poll mode. At 0, only the poll action does."),
      Choice("format", {"raw", "float"},
             "Sensor words for the server to calibrate, or the firmware's own angles."),
      Flag("helmet_reports", true, "The helmet's reports."),
      Flag("puck_reports", true, "The Cyberpuck's reports."),
      Flag("power", true, "The helmet's 5 V supply, which the puck shares."),
      Flag("lcds", true, "The displays."),
      Flag("stereo", false, "Line-blanking stereo."),
      Choice("video_input", {"left", "both"}, "Which video inputs are used."),
      BaudSetting(kBaudRates,
                  "Unconfirmed. If the linkbox does not answer at it, the others are tried."),
      Choice("terminator", {"cr", "lf", "crlf", "none"}, "Unconfirmed: what ends a command."),
      Flag("signed_words", false, "Unconfirmed: the sensors' words are two's complement."),
      Flag("invert_buttons", false, "Unconfirmed: a button's bit is 0 while it is held."),
      Choice("float_layout", {"text", "binary"},
             "Unconfirmed: lines of numbers, or reports of little-endian floats."),
      Flag("invert_yaw", false, "Unconfirmed: the firmware's own yaw is positive to the right."),
  };
  std::ranges::move(TiltSettings(), std::back_inserter(rows));
  return {std::move(rows), [](const Values& values) { return CheckBaud(values, kBaudRates); }};
}

std::vector<Action> Actions() {
  // The ATmega644P has 2 KiB.
  const Setting address = Integer("address", {0, 2047}, {}, "", "The byte's address.");
  return {
      {"test", "Asks the linkbox to name itself."},
      {"poll", "Asks for one report.", {{Choice("part", {"helmet", "puck"}, "Whose.")}}},
      {"reset_bus", "Resets the helmet and the puck, and starts them again."},
      {"press",
       "Presses a key of a scan converter.",
       {{Choice("side", {"left", "right"}, "Which converter."),
         Choice("key", {"menu", "up", "down", "select"}, "Which key.")}}},
      {"read_eeprom", "Reads a byte of the linkbox's EEPROM.", {{address}}},
      {"write_eeprom",
       "Writes a byte of the linkbox's EEPROM, whose map is not published, and reads it back.",
       {{address, Integer("value", {0, 255}, {}, "", "The new value."),
         Flag("confirm", false, "Must be true.")}}},
  };
}

Format FloatFormatOf(const Values& settings) {
  return settings.at("float_layout").text() == "text" ? Format::kFloatText : Format::kFloatBinary;
}

Format FormatOf(const Values& settings) {
  return settings.at("format").text() == "raw" ? Format::kRaw : FloatFormatOf(settings);
}

std::string TerminatorOf(const Values& settings) {
  const std::string& name = settings.at("terminator").text();
  return std::string(name.starts_with("cr") ? "\r" : "") + (name.ends_with("lf") ? "\n" : "");
}

bool ReportsOn(const Values& settings, Part part) {
  return settings.at("power").flag() &&
         settings.at(part == kHelmet ? "helmet_reports" : "puck_reports").flag();
}

std::vector<std::string> ModeCommands(const Values& settings) {
  return {settings.at("lcds").flag() ? "LCD_ON" : "LCD_OFF",
          settings.at("stereo").flag() ? "STEREO_1" : "STEREO_0",
          settings.at("video_input").text() == "both" ? "VIDEO_1" : "VIDEO_0",
          FormatOf(settings) == Format::kRaw ? "INT" : "FLOAT",
          ReportsCommand(kHelmet, ReportsOn(settings, kHelmet)),
          ReportsCommand(kPuck, ReportsOn(settings, kPuck)),
          settings.at("mode").text() == "poll" ? "POLL" : "CONT"};
}

}  // namespace blinktrack::vfx1
