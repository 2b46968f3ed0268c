#include "io/part.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "ensemble/journal.hpp"
#include "grainspec/io/result.hpp"
#include "grainspec/options/table.hpp"
#include "io/result_format.hpp"

namespace grainspec {
namespace {

/// @param open Gives `result` again, when its records are read.
Part result_part(const Path& path, ResultFile& result,
                 const std::function<std::shared_ptr<ResultFile>()>& open) {
  Part part;
  part.name = path;
  part.description = result.description();
  const Layout layout(part.description);
  reading(path, [&] {
    for (Index position = 0, previous = -1; position < result.realizations(); ++position) {
      const Index index = result.row(position).index;
      if (index <= std::exchange(previous, index)) throw Failure("its indices do not ascend");
      part.indices.append({index, index + 1});
      if (position < result.kept()) part.with_atoms.append({index, index + 1});
    }
    part.statistics = read_statistics(result.hdf5_id(), layout, result.realizations());
    part.fields = stored_fields(result.hdf5_id(), path);
  });
  part.open = [open, layout]() -> Part::Reader {
    return [file = open(), layout](Index position, bool with_atoms) {
      Record record;
      record.row = file->row(position);
      record.controls = file->controls(position);
      if (with_atoms)
        for (const MeasureKind kind : layout.measures) record.measures.push_back(file->atoms(kind, position));
      return record;
    };
  };
  return part;
}

Part result_part(const Path& path) {
  ResultFile result(path);
  return result_part(path, result, [path] { return std::make_shared<ResultFile>(path); });
}

/// @param open Gives the reader to which the entries belong.
Part journal_part(const Checkpoint& checkpoint, const Description& description,
                  std::deque<JournalEntry> entries,
                  const std::function<std::shared_ptr<JournalReader>()>& open) {
  Part part;
  part.name = checkpoint.folder();
  part.description = description;
  for (const JournalEntry& entry : entries) {
    part.indices.append({entry.index, entry.index + 1});
    if (entry.has_atoms) part.with_atoms.append({entry.index, entry.index + 1});
  }
  const IndexSet with_fields = checkpoint.with_fields();
  for (Index i = 0; i < with_fields.size(); ++i) {
    const Path file = checkpoint.fields(with_fields[i]);
    part.fields.merge(reading(file, [&file] { return stored_fields(file); }));
  }
  const auto shared = std::make_shared<const std::deque<JournalEntry>>(std::move(entries));
  part.open = [open, shared]() -> Part::Reader {
    return [reader = open(), shared](Index position, bool with_atoms) {
      const JournalEntry& entry = (*shared)[position];
      std::optional<Record> record = reader->read(entry);
      if (!record) throw Failure(reader->path(entry).string() + " changed after it was written");
      if (!with_atoms) record->measures.clear();
      return std::move(*record);
    };
  };
  return part;
}

/// @param known Left out: a run that is killed as it ends leaves them in the result file too.
Part checkpoint_part(const Checkpoint& checkpoint, const Description& description, const IndexSet& known) {
  const Layout layout(description);
  const std::vector<Path> journals = checkpoint.journals();
  std::deque<JournalEntry> entries;
  for (int journal = 0; journal < std::ssize(journals); ++journal) {
    JournalReader reader({journals[journal]}, layout);
    for (const JournalEntry& entry : reader.entries())
      if (!known.contains(entry.index) && reader.read(entry))
        entries.push_back({entry.index, entry.offset, journal, entry.has_atoms});
  }
  sort_by_index(entries);
  const auto same_index = [](const JournalEntry& a, const JournalEntry& b) { return a.index == b.index; };
  entries.erase(std::unique(entries.begin(), entries.end(), same_index), entries.end());
  return journal_part(checkpoint, description, std::move(entries),
                      [journals, layout] { return std::make_shared<JournalReader>(journals, layout); });
}

IndexSet united(const Parts& parts, IndexSet Part::*member) {
  std::vector<IndexRange> ranges;
  for (const Part& part : parts)
    ranges.insert(ranges.end(), (part.*member).ranges().begin(), (part.*member).ranges().end());
  return IndexSet(std::move(ranges));
}

/// Consecutive realizations of one part.
struct Stretch {
  IndexRange range;
  std::size_t part = 0;
};

std::vector<Stretch> ascending_stretches(const Parts& parts) {
  std::vector<Stretch> stretches;
  for (std::size_t part = 0; part < parts.size(); ++part)
    for (const IndexRange range : parts[part].indices.ranges()) stretches.push_back({range, part});
  std::stable_sort(stretches.begin(), stretches.end(),
                   [](const Stretch& a, const Stretch& b) { return a.range.begin < b.range.begin; });
  return stretches;
}

}  // namespace

Parts parts_of(const Path& output) {
  const Checkpoint checkpoint(output);
  if (!checkpoint.exists()) return {result_part(output)};
  const Manifest manifest = checkpoint.manifest();
  Parts parts;
  if (manifest.extends && exists(output)) parts.push_back(result_part(output));
  parts.push_back(checkpoint_part(checkpoint, manifest.description, indices_of(parts)));
  require_joinable(parts);
  return parts;
}

Part part_of(ResultFile& result) {
  return result_part("the result", result,
                     [&result] { return std::shared_ptr<ResultFile>(&result, [](ResultFile*) {}); });
}

Part part_of_run(const Checkpoint& checkpoint, const Manifest& manifest, int groups, Index records) {
  std::vector<Path> journals(groups);
  for (int group = 0; group < groups; ++group) journals[group] = checkpoint.journal(manifest.run, group);
  const auto reader = std::make_shared<JournalReader>(journals, Layout(manifest.description));
  std::deque<JournalEntry> entries = reader->entries();
  if (std::ssize(entries) != records)
    throw Failure("records are missing from " + checkpoint.folder().string());
  return journal_part(checkpoint, manifest.description, std::move(entries),
                      [reader] { return std::shared_ptr(reader); });
}

void require_joinable(const Parts& parts) {
  for (const Part& part : parts)
    if (const std::string text =
            differing_options(part.description.parameters, parts[0].description.parameters);
        !text.empty())
      throw InputError(part.name.string() + " is of another ensemble than " + parts[0].name.string() +
                       ": it has " + text);
  const std::vector<Stretch> stretches = ascending_stretches(parts);
  for (std::size_t i = 1; i < stretches.size(); ++i) {
    if (stretches[i].range.begin >= stretches[i - 1].range.end) continue;
    const Part& one = parts[stretches[i - 1].part];
    const Part& other = parts[stretches[i].part];
    throw InputError(one.name.string() + " and " + other.name.string() + " overlap: both hold realizations " +
                     (one.indices - (one.indices - other.indices)).text());
  }
}

IndexSet indices_of(const Parts& parts) { return united(parts, &Part::indices); }

IndexSet leading_with_atoms(const Parts& parts) {
  IndexSet all = indices_of(parts);
  const IndexSet without = all - united(parts, &Part::with_atoms);
  if (without.empty()) return all;
  return all - IndexSet(without[0], all.ranges().back().end);
}

std::map<Index, StoredFields> fields_of(const Parts& parts) {
  std::map<Index, StoredFields> fields;
  const IndexSet finished = indices_of(parts);
  for (const Part& part : parts)
    for (const auto& [index, stored] : part.fields)
      if (finished.contains(index)) fields[index] = stored;
  return fields;
}

Statistics for_each_record(const Parts& parts, const IndexSet& with_atoms,
                           const std::function<void(const Record&)>& visit) {
  Statistics statistics(Layout(parts.at(0).description).size());
  for (const Part& part : parts) statistics.merge(part.statistics);
  std::vector<Part::Reader> readers(parts.size());
  std::vector<Index> positions(parts.size());
  const std::map<Index, StoredFields> fields = fields_of(parts);
  for (const auto& [range, part] : ascending_stretches(parts)) {
    if (!readers[part]) readers[part] = parts[part].open();
    for (Index index = range.begin; index < range.end; ++index) {
      Record record = readers[part](positions[part]++, with_atoms.contains(index));
      if (const auto stored = fields.find(index); stored != fields.end())
        record.row.converged &= stored->second.residual <= parts[part].description.tolerance();
      if (!record.sample.empty()) statistics.add(record.sample);
      visit(record);
    }
    if (positions[part] == parts[part].indices.size()) readers[part] = nullptr;
  }
  return statistics;
}

}  // namespace grainspec
