// Video files as the input of `blinktrackd decode`.
#pragma once

#include <filesystem>

#include "device-backends/transport/media.h"
#include "server/room/room.h"

namespace blinktrack {

// Whether a file is a film and not a wire log, by its name or its first bytes.
bool IsFilm(const std::filesystem::path& path);

// Feeds a film's frames to a room's one image camera, with the film's own times for a clock.
class FilmPlayer {
 public:
  // Makes the configuration's image camera take plain frames, whatever its type.
  static absl::Status TakeOverCamera(Config& config);

  // The configuration must have been taken over.
  static absl::StatusOr<FilmPlayer> Open(const std::filesystem::path& path, const Config& config,
                                         Room& room);

  // Returns false at the end. Damage is an error only if it leaves no frame to read.
  absl::StatusOr<bool> PlayNext();

  std::optional<double> progress() const { return reader_->progress(); }
  // What was wrong with the film so far.
  std::vector<std::string> Warnings() const;

 private:
  FilmPlayer(std::string name, std::unique_ptr<MediaReader> reader, Room& room, size_t camera)
      : name_(std::move(name)), reader_(std::move(reader)), room_(&room), camera_(camera) {}

  std::string name_;
  std::unique_ptr<MediaReader> reader_;
  Room* room_;
  size_t camera_;
  uint64_t frames_ = 0;
  absl::Status end_;
};

}  // namespace blinktrack
