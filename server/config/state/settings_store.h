// Stores the settings that clients have changed, which override the configuration until reset. Any
// thread may call it, and no call waits for the disk.
#pragma once

#include <mutex>

#include "server/config/state/state_folder.h"
#include "server/io/deadline_timer.h"

namespace blinktrack {

class SettingsStore {
 public:
  static constexpr const char* kFileName = "settings.json";

  struct Entry {
    Values saved;
    std::string problem;  // Why the file is neither used nor written, or why the last write failed.

    bool operator==(const Entry&) const = default;
  };

  using Done = std::function<void(const absl::Status&)>;

  // `on_change` is called on the store's thread after each write, and each failed one.
  explicit SettingsStore(StateFolder folder, std::function<void()> on_change = [] {});
  // Waits for pending writes.
  ~SettingsStore();

  // Reads a device's file, unless it has changes that are not there yet. Unlike the other calls,
  // these two wait for the disk. Load also makes the result the device's entry.
  Entry Read(const DeviceConfig& device) const { return ReadSlot(device).entry; }
  void Load(const DeviceConfig& device);

  // The device must have been loaded.
  Entry Of(const std::string& device) const;
  // A null value removes a saved setting. `reset` first removes all of them, and moves an
  // unreadable file aside. `done` is called on the store's thread, after the write. A write that
  // fails is logged, and tried again until it succeeds.
  void Save(const std::string& device, const Values& changes, bool reset, Done done);

 private:
  struct Slot {
    Entry entry;
    bool unreadable = false;
    bool to_set_aside = false;
    bool unsaved = false;       // The entry has changes that the file lacks.
    std::vector<Done> waiting;  // All completed by the next write.
  };

  Slot ReadSlot(const DeviceConfig& device) const;
  std::optional<Time> WritePending(Time now);
  absl::Status Write(const std::string& device, const Slot& slot) const;

  const StateFolder folder_;
  const std::function<void()> on_change_;
  mutable std::mutex mutex_;
  std::map<std::string, Slot> slots_;
  DeadlineTimer timer_{std::bind_front(&SettingsStore::WritePending, this)};
};

}  // namespace blinktrack
