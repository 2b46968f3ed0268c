#include "ensemble/journal.hpp"

#include <fcntl.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <tuple>
#include <utility>

#include "grainspec/base/error.hpp"

namespace grainspec {
namespace {

static_assert(std::endian::native == std::endian::little, "checkpoints are little-endian");

struct Header {
  std::int64_t index = 0;
  std::int64_t words = 0;  ///< The doubles that follow.
  std::int32_t steps = 0;
  std::uint32_t flags = 0;
  std::uint32_t words_checksum = 0;
  std::uint32_t own_checksum = 0;  ///< Of the fields above.
};

constexpr Index header_bytes = sizeof(Header);
constexpr Index word_bytes = sizeof(double);
constexpr std::size_t header_words = header_bytes / word_bytes;
static_assert(header_bytes == 32);

constexpr std::uint32_t exact_flag = 1;
constexpr std::uint32_t converged_flag = 2;
constexpr std::uint32_t atoms_flag = 4;
constexpr std::uint32_t controls_flag = 8;
constexpr std::uint32_t estimated_bound_flag = 16;

std::uint32_t checksum_of(const Header& header) {
  return checksum(std::as_bytes(std::span(&header, 1)).first(offsetof(Header, own_checksum)));
}

std::optional<Header> read_header(const HeldFile& file, Index offset) {
  Header header;
  if (!file.read_at(offset, std::as_writable_bytes(std::span(&header, 1))) ||
      header.own_checksum != checksum_of(header) || header.words <= 0)
    return std::nullopt;
  return header;
}

/// Takes one measure off the front of `words`. Nothing if they are too few.
std::optional<Measure> take_measure(std::span<const double>& words, MeasureKind kind, int dim) {
  if (words.empty() || !(words[0] >= 0 && words[0] * (1 + dim) < static_cast<double>(words.size())))
    return std::nullopt;
  Measure measure{kind, dim, std::vector<Atom>(static_cast<std::size_t>(words[0]))};
  words = words.subspan(1);
  for (Atom& atom : measure.atoms) {
    atom.lambda = words[0];
    std::copy_n(&words[1], dim, atom.amplitude.begin());
    words = words.subspan(1 + dim);
  }
  return measure;
}

std::optional<Record> decode(const Header& header, std::span<const double> body, const Layout& layout) {
  if (header.words <= layout.size() || checksum(std::as_bytes(body)) != header.words_checksum)
    return std::nullopt;
  Record record;
  record.sample.assign(body.begin() + 1, body.begin() + 1 + layout.size());
  record.row = {.index = header.index,
                .sigma = layout.complex_tensor(record.sample, layout.sigma()),
                .rho = layout.complex_tensor(record.sample, layout.rho()),
                .error_bound = body[0],
                .steps = header.steps,
                .exact = (header.flags & exact_flag) != 0,
                .converged = (header.flags & converged_flag) != 0,
                .bound_is_estimate = (header.flags & estimated_bound_flag) != 0};
  auto rest = body.subspan(1 + layout.size());
  if ((header.flags & atoms_flag) != 0)
    for (const MeasureKind kind : layout.measures) {
      auto measure = take_measure(rest, kind, layout.dim);
      if (!measure) return std::nullopt;
      record.measures.push_back(std::move(*measure));
    }
  if (rest.empty() == ((header.flags & controls_flag) != 0)) return std::nullopt;
  record.controls.assign(rest.begin(), rest.end());
  return record;
}

}  // namespace

void encode(const Record& record, std::vector<double>& words) {
  const Row& row = record.row;
  const std::size_t start = words.size();
  words.resize(start + header_words);
  words.push_back(row.error_bound);
  words.insert(words.end(), record.sample.begin(), record.sample.end());
  for (const Measure& measure : record.measures) {
    words.push_back(static_cast<double>(measure.atoms.size()));
    for (const Atom& atom : measure.atoms) {
      words.push_back(atom.lambda);
      for (int k = 0; k < measure.dim; ++k) words.push_back(atom.amplitude[k]);
    }
  }
  words.insert(words.end(), record.controls.begin(), record.controls.end());
  const auto body = std::span(words).subspan(start + header_words);
  Header header{.index = row.index,
                .words = std::ssize(body),
                .steps = row.steps,
                .flags = (row.exact ? exact_flag : 0) | (row.converged ? converged_flag : 0) |
                         (record.measures.empty() ? 0 : atoms_flag) |
                         (row.bound_is_estimate ? estimated_bound_flag : 0),
                .words_checksum = checksum(std::as_bytes(body))};
  if (!record.controls.empty()) header.flags |= controls_flag;
  header.own_checksum = checksum_of(header);
  std::memcpy(&words[start], &header, header_bytes);
}

std::vector<Record> decode_all(std::span<const double> words, const Layout& layout) {
  std::vector<Record> records;
  while (!words.empty()) {
    Header header;
    std::memcpy(static_cast<void*>(&header), words.data(), header_bytes);
    std::optional<Record> record = decode(header, words.subspan(header_words, header.words), layout);
    if (!record) throw Failure("the record of realization " + std::to_string(header.index) + " is damaged");
    records.push_back(std::move(*record));
    words = words.subspan(header_words + header.words);
  }
  return records;
}

JournalWriter::JournalWriter(const Path& path) : path_(path), file_(path, O_WRONLY | O_CREAT | O_EXCL) {}

void JournalWriter::flush() {
  if (words_.empty()) return;
  file_.write(std::as_bytes(std::span(words_)));
  words_.clear();
  unsynced_ = true;
}

void JournalWriter::sync() {
  flush();
  if (!std::exchange(unsynced_, false)) return;
  file_.sync();
  if (!std::exchange(name_synced_, true)) sync_parent(path_);
}

void sort_by_index(std::deque<JournalEntry>& entries) {
  std::sort(entries.begin(), entries.end(), [](const JournalEntry& a, const JournalEntry& b) {
    return std::tie(a.index, a.journal, a.offset) < std::tie(b.index, b.journal, b.offset);
  });
}

std::deque<JournalEntry> JournalReader::entries() {
  std::deque<JournalEntry> found;
  for (int journal = 0; journal < std::ssize(paths_); ++journal) {
    const HeldFile& records = file(journal);
    const Index size = records.size();
    for (Index offset = 0; const auto header = read_header(records, offset);) {
      if (header->words > (size - offset - header_bytes) / word_bytes) break;
      found.push_back({header->index, offset, journal, (header->flags & atoms_flag) != 0});
      offset += header_bytes + header->words * word_bytes;
    }
  }
  sort_by_index(found);
  return found;
}

std::optional<Record> JournalReader::read(const JournalEntry& entry) {
  const HeldFile& records = file(entry.journal);
  const auto header = read_header(records, entry.offset);
  if (!header) return std::nullopt;
  words_.resize(header->words);
  if (!records.read_at(entry.offset + header_bytes, std::as_writable_bytes(std::span(words_))))
    return std::nullopt;
  return decode(*header, words_, layout_);
}

const HeldFile& JournalReader::file(int journal) {
  return open_.try_emplace(journal, paths_[journal]).first->second;
}

}  // namespace grainspec
