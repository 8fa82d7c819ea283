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
  };

  using Done = std::function<void(const absl::Status&)>;

  SettingsStore(const Config& config, StateFolder folder);
  // Waits for pending writes.
  ~SettingsStore();

  Entry Of(const std::string& device) const;
  // A null value removes a saved setting. `reset` first removes all of them, and moves an
  // unreadable file aside. `done` is called on the store's thread, after the write.
  void Save(const std::string& device, const Values& changes, bool reset, Done done);

 private:
  struct Slot {
    Entry entry;
    bool unreadable = false;
    bool to_set_aside = false;
    std::vector<Done> waiting;  // All completed by the next write.
  };

  std::optional<Time> WritePending(Time now);
  absl::Status Write(const std::string& device, const Slot& slot) const;

  const StateFolder folder_;
  mutable std::mutex mutex_;
  std::map<std::string, Slot> slots_;
  DeadlineTimer timer_{std::bind_front(&SettingsStore::WritePending, this)};
};

}  // namespace blinktrack
