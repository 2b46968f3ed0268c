#pragma once

#include <deque>
#include <map>
#include <optional>

#include "base/file_pieces.hpp"
#include "ensemble/record.hpp"

/// A journal is the checksummed records of one group in one run, one after another. See docs/files.md.
namespace grainspec {

/// Appends the record as a journal holds it.
void encode(const Record& record, std::vector<double>& words);
/// The records that encode() has appended. @throws Failure if one is damaged.
[[nodiscard]] std::vector<Record> decode_all(std::span<const double> words, const Layout& layout);

class JournalWriter {
 public:
  explicit JournalWriter(const Path& path);

  void append(const Record& record) { encode(record, words_); }
  /// What was appended then survives the process; after sync(), the machine too.
  void flush();
  void sync();

 private:
  Path path_;
  File file_;
  bool unsynced_ = false;
  bool name_synced_ = false;
  std::vector<double> words_;  ///< Not yet flushed.
};

struct JournalEntry {
  Index index = 0;
  Index offset = 0;
  int journal = 0;
  bool has_atoms = false;
};

/// Entries of one index are ordered by their place.
void sort_by_index(std::deque<JournalEntry>& entries);

/// Reads the records of any number of journals in any order, and opens each once.
class JournalReader {
 public:
  JournalReader(std::vector<Path> paths, Layout layout)
      : paths_(std::move(paths)), layout_(std::move(layout)) {}

  /// Where the records are, by ascending index. A journal ends where it is torn. Reads headers only.
  [[nodiscard]] std::deque<JournalEntry> entries();
  /// Nothing if the record fails its checksum.
  [[nodiscard]] std::optional<Record> read(const JournalEntry& entry);
  [[nodiscard]] const Path& path(const JournalEntry& entry) const { return paths_[entry.journal]; }

 private:
  const HeldFile& file(int journal);

  std::vector<Path> paths_;
  Layout layout_;
  std::map<int, HeldFile> open_;
  std::vector<double> words_;
};

}  // namespace grainspec
