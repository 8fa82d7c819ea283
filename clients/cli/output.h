// How results are put on standard output.
#pragma once

#include <google/protobuf/message.h>

#include <string>
#include <string_view>
#include <vector>
#include "blinktrack/v1/device_service.pb.h"

namespace blinktrack::cli {

// One line of proto3 JSON, with the zeros and falses written out.
std::string JsonOf(const google::protobuf::Message& message);

// Prints a line at once, and returns false if nobody reads any more.
bool PrintLine(std::string_view line);

// Text from a server, with nothing left in it that a terminal would obey.
std::string Printable(std::string_view text);

// Keeps one line up to date at the foot of standard error, if that is a terminal. Empty clears it.
void ShowStatus(const std::string& line);
void ShowProgress(const v1::RunActionResponse& response);

// Such as "blobs 120 Hz, images 120 Hz".
std::string RatesOf(const google::protobuf::RepeatedPtrField<v1::Output>& outputs);

// Says that the samples' clock is ahead of the server's system clock, with the remedy.
std::string ClockNoteOf(const v1::ListDevicesResponse& room);

// Prints rows in aligned columns.
void PrintTable(const std::vector<std::vector<std::string>>& rows);

}  // namespace blinktrack::cli
