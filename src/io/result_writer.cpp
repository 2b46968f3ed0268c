#include "io/result_writer.hpp"

#include <fcntl.h>

#include <cstddef>
#include <utility>

#include "base/file_pieces.hpp"
#include "io/result_datasets.hpp"
#include "io/result_format.hpp"
#include "io/xdmf.hpp"

namespace grainspec {
namespace {

void warn_of_dropped_atoms(const Parts& parts, const IndexSet& kept, const Notify& warn) {
  IndexSet dropped;
  for (const Part& part : parts) dropped = dropped + (part.with_atoms - kept);
  if (dropped.empty() || !warn) return;
  warn("warning: the atoms of realizations " + dropped.text() +
       " are left out: a result file holds those of its first realizations, and realization " +
       std::to_string((indices_of(parts) - kept)[0]) + " has none");
}

void warn_of_mixed_directions(const std::map<Index, StoredFields>& fields, const Notify& warn) {
  IndexSet others;
  for (const auto& [index, stored] : fields)
    if (stored.direction != fields.begin()->second.direction) others.append({index, index + 1});
  if (others.empty() || !warn) return;
  warn("warning: the fields of realizations " + others.text() + " are not for a mean field along " +
       fields.begin()->second.direction + ", as the first are; each states its direction");
}

template <class Mark>
std::uint32_t own_checksum(const Mark& mark) {
  return checksum(std::as_bytes(std::span(&mark, 1)).first(offsetof(Mark, own)));
}

}  // namespace

Description description_of_file(Description description, const Parts& parts) {
  const IndexSet indices = indices_of(parts);
  const Index kept = leading_with_atoms(parts).size();
  const std::map<Index, StoredFields> fields = fields_of(parts);
  Attributes& parameters = description.parameters;
  parameters["first"] = indices[0];
  parameters["realizations"] = indices.size();
  parameters["keep-atoms"] = kept == indices.size() ? Attribute("all") : Attribute(kept);
  parameters["fields"] = static_cast<Index>(fields.size());
  if (!fields.empty()) parameters["field-direction"] = fields.begin()->second.direction;
  return description;
}

ResultWriter::ResultWriter(const Parts& parts, ResultTarget target, Notify warn)
    : parts_(parts), target_(std::move(target)), warn_(std::move(warn)) {
  warn_of_dropped_atoms(parts_, kept_, warn_);
  warn_of_mixed_directions(fields_, warn_);
}

ResultWriter::~ResultWriter() {
  std::error_code ignored;
  if (!bookmark_) remove(target_.temporary, ignored);
}

bool ResultWriter::begin(const std::function<bool()>& must_stop) {
  if (take_up_earlier_file()) return true;
  forget_bookmark();
  std::optional<Index> unconverged;
  writing(target_.output, [&] {
    h5::Handle file = h5::create_file(target_.temporary);
    unconverged = write_datasets(file, parts_, kept_, target_.description, must_stop);
    for (auto entry = fields_.begin(); unconverged && entry != fields_.end(); ++entry) {
      copy_.add(entry->second.file, entry->first, file);
      if (must_stop && must_stop()) unconverged.reset();
    }
    file.close();
    if (!unconverged || copy_.bytes() == 0) return;
    File laid_out(target_.temporary, O_WRONLY);
    laid_out.reserve();
    laid_out.sync();
  });
  mark_ = {.unconverged = unconverged.value_or(0), .content = content_checksum()};
  if (unconverged && copy_.bytes() > 0) note_copied(0);
  return unconverged.has_value();
}

/// The bookmark is not synced: an older one only repeats some of the copy, and a torn one all of it.
void ResultWriter::note_copied(Index bytes) {
  mark_.copied = bytes;
  mark_.own = own_checksum(mark_);
  if (target_.bookmark.empty()) return;
  write_at(bookmark_ ? *bookmark_ : bookmark_.emplace(target_.bookmark, O_WRONLY | O_CREAT), 0,
           std::as_bytes(std::span(&mark_, 1)));
}

Index ResultWriter::finish(Attributes origin) {
  forget_bookmark();  // A kill while HDF5 has the file open may leave it broken.
  Description description = description_of_file(target_.description, parts_);
  description.parameters["output"] = target_.output.string();
  description.origin.merge(origin);
  writing(target_.output, [&] {
    h5::Handle file = h5::open_for_filling(target_.temporary, 1);
    write_description(file, result_format, description);
    file.close();
  });
  rename_durably(target_.temporary, target_.output);
  update_xdmf(target_.output, description.lattice(), warn_);
  return mark_.unconverged;
}

/// Within one ensemble, the indices decide the rows. Fields that were solved again differ in their residual.
std::uint32_t ResultWriter::content_checksum() const {
  std::uint32_t sum = 0;
  const auto add = [&sum](auto values) { sum = checksum(std::as_bytes(values), sum); };
  add(std::span(indices_.ranges()));
  add(std::span(kept_.ranges()));
  for (const auto& [index, stored] : fields_) {
    add(std::span(&index, 1));
    add(std::span(stored.direction));
    add(std::span(&stored.residual, 1));
  }
  return sum;
}

bool ResultWriter::take_up_earlier_file() {
  if (target_.bookmark.empty() || !exists(target_.bookmark)) return false;
  try {
    Mark mark;
    if (!File(target_.bookmark, O_RDONLY).read_at(0, std::as_writable_bytes(std::span(&mark, 1))) ||
        mark.own != own_checksum(mark) || mark.content != content_checksum())
      return false;
    const h5::Handle file = h5::open_file(target_.temporary);
    if (h5::exists(file, "parameters")) return false;  // Release 1.0 has written it since.
    FieldCopy copy;
    for (const auto& [index, stored] : fields_) copy.add(stored.file, index, file);
    copy_ = std::move(copy);
    mark_ = mark;
  } catch (const std::runtime_error&) {
    return false;
  }
  note_copied(mark_.copied);
  return true;
}

void ResultWriter::forget_bookmark() {
  bookmark_.reset();
  if (!target_.bookmark.empty() && remove(target_.bookmark)) sync_parent(target_.bookmark);
}

void write_result(const Parts& parts, ResultTarget target, const Notify& warn) {
  const Path output = target.output, temporary = target.temporary;
  ResultWriter writer(parts, std::move(target), warn);
  static_cast<void>(writer.begin({}));
  writing(output, [&] {
    File result(temporary, O_WRONLY);
    writer.copy().copy(0, writer.copy().bytes(), result);
  });
  writer.finish({});
}

}  // namespace grainspec
