#include "study/study_file.hpp"

#include <utility>

#include "ensemble/description_file.hpp"
#include "ensemble/output_lock.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec {
namespace {

bool has_study_format(const Path& path) {
  if (!h5::is_hdf5(path)) return false;
  const std::optional<Attribute> format = h5::read_attribute(h5::open_file(path), "format");
  return format && to_text(*format) == study_format.name;
}

std::string name_of(Rung rung) { return std::to_string(rung.refinement) + "-" + std::to_string(rung.box); }

/// Writes the members that it is shown. Reader has the same calls, so each part's layout is stated once.
struct Writer {
  h5::Handle group;
  int dim;

  [[nodiscard]] Writer in(const std::string& name) const { return {h5::create_group(group, name), dim}; }
  void operator()(const char* name, const Attribute& value) const { h5::write_attribute(group, name, value); }
  void operator()(const char* name, const Tensor& tensor) const { write(name, {}, {&tensor, 1}); }
  void operator()(const char* name, const std::vector<Tensor>& tensors) const {
    write(name, {tensors.size()}, tensors);
  }
  void array(const char* name, const std::vector<double>& values) const {
    h5::write(group, name, {values.size()}, values);
  }
  void write(const char* name, h5::Shape shape, std::span<const Tensor> tensors) const {
    std::vector<Complex> entries;
    for (const Tensor& tensor : tensors)
      for (int k = 0; k < dim * dim; ++k) entries.push_back(tensor(k / dim, k % dim));
    shape.insert(shape.end(), 2, dim);
    h5::write(group, name, shape, entries);
  }
};

struct Reader {
  h5::Handle group;
  int dim;

  [[nodiscard]] Reader in(const std::string& name) const { return {h5::open(group, name), dim}; }
  template <class T>
  void operator()(const char* name, T& value) const {
    const std::optional<Attribute> stored = h5::read_attribute(group, name);
    if (!stored || !std::holds_alternative<T>(*stored)) throw Failure(std::string(name) + " is missing");
    value = std::get<T>(*stored);
  }
  void operator()(const char* name, Tensor& tensor) const {
    std::vector<Tensor> tensors;
    (*this)(name, tensors);
    if (tensors.size() != 1) throw Failure(std::string(name) + " has the wrong shape");
    tensor = tensors[0];
  }
  void operator()(const char* name, std::vector<Tensor>& tensors) const {
    const std::vector<Complex> entries = h5::read<Complex>(group, name);
    tensors.resize(entries.size() / dim / dim);
    auto entry = entries.begin();
    for (Tensor& tensor : tensors)
      for (int k = 0; k < dim * dim; ++k) tensor(k / dim, k % dim) = *entry++;
  }
  void array(const char* name, std::vector<double>& values) const { values = h5::read<double>(group, name); }
};

void transfer_limit(const auto& file, auto& study) {
  const auto limit = file.in("limit");
  limit("sigma", study.sigma);
  limit("error", study.error);
  const auto errors = limit.in("errors");
  errors("sampling", study.errors.sampling);
  errors("box", study.errors.box);
  errors("lattice", study.errors.lattice);
  errors("solver", study.errors.solver);
}

void transfer_level(const auto& group, auto& level) {
  group("grains", level.grains);
  group("realizations", level.realizations);
  group("seconds", level.seconds);
  group("mean", level.mean);
  group("standard_error", level.standard_error);
  group("difference", level.difference);
  group("difference_stderr", level.difference_stderr);
}

void transfer_samples(const auto& group, auto& samples) {
  group("sigma", samples.sigma);
  group("difference", samples.difference);
  group.array("controls", samples.controls);
  group("error_bounds", samples.error_bounds);
  group("coarse_error_bounds", samples.coarse_error_bounds);
  group("steps", samples.steps);
  group("unconverged", samples.unconverged);
  group("core_seconds", samples.core_seconds);
  group("seconds", samples.seconds);
}

void transfer_lattice(const auto& group, auto& lattice) {
  group("sigma", lattice.sigma);
  group("sigma_stderr", lattice.sigma_stderr);
}

void transfer_run(const auto& group, auto& run) {
  group("options", run.options);
  group("realizations", run.realizations);
  group("sites", run.sites);
  group("core_seconds", run.core_seconds);
}

std::vector<Rung> rungs_in(const Reader& levels) {
  std::vector<Rung> rungs;
  for (Rung rung; h5::exists(levels.group, name_of(rung)); rung = {rung.refinement + 1, 0})
    for (; h5::exists(levels.group, name_of(rung)); ++rung.box) rungs.push_back(rung);
  return rungs;
}

void write_parts(const Writer& file, const Study& study, const LevelSamples& samples) {
  transfer_limit(file, study);
  const Writer levels = file.in("levels");
  for (const StudyLevel& level : study.levels) {
    const Rung rung{level.refinement, level.box};
    const Writer group = levels.in(name_of(rung));
    transfer_level(group, level);
    group("size", std::vector(level.lattice.size.begin(), level.lattice.size.begin() + file.dim));
    group("spacing", std::vector(level.lattice.spacing.begin(), level.lattice.spacing.begin() + file.dim));
    transfer_samples(group.in("samples"), samples.at(rung));
  }
  const Writer lattices = file.in("lattices");
  for (std::size_t k = 0; k < study.lattices.size(); ++k)
    transfer_lattice(lattices.in(std::to_string(k)), study.lattices[k]);
  if (study.single_run) transfer_run(file.in("single_run"), *study.single_run);
}

Study read_parts(const Path& path) {
  h5::Handle handle = h5::open_file(path);
  Study study;
  study.description = read_description(handle, path, study_format);
  const Reader file{std::move(handle), study.description.lattice().dim};
  Index target_met = 0;
  std::string notes;
  file("target_met", target_met);
  file("notes", notes);
  for (const char* name : {"target_met", "notes"}) study.description.origin.erase(name);
  study.target_met = target_met != 0;
  for (const std::string_view note : split(notes, '\n'))
    if (!note.empty()) study.notes.emplace_back(note);
  transfer_limit(file, study);
  const Reader levels = file.in("levels");
  for (const Rung rung : rungs_in(levels)) {
    const Reader group = levels.in(name_of(rung));
    StudyLevel& level = study.levels.emplace_back();
    level.box = rung.box;
    level.refinement = rung.refinement;
    transfer_level(group, level);
    Description shape{{}, h5::read_attributes(group.group), {}};
    shape.parameters["dim"] = Index{file.dim};
    level.lattice = shape.lattice();
  }
  const Reader lattices = file.in("lattices");
  for (int k = 0; h5::exists(lattices.group, std::to_string(k)); ++k)
    transfer_lattice(lattices.in(std::to_string(k)), study.lattices.emplace_back());
  if (h5::exists(file.group, "single_run")) transfer_run(file.in("single_run"), study.single_run.emplace());
  return study;
}

}  // namespace

Path study_file(const Path& output) {
  std::error_code absent;  // The time is then the earliest.
  const Path saved = saved_study(output);
  if (!exists(saved, absent)) return output;
  // A copy may have any times, so they only tell whether a file of another kind has replaced the study.
  return last_write_time(saved, absent) >= last_write_time(output, absent) || has_study_format(output)
             ? saved
             : output;
}

bool is_study(const Path& output) { return study_file(output) != output || has_study_format(output); }

void write_study(const Path& path, const Path& temporary, const Study& study, const LevelSamples& samples) {
  Description description = study.description;
  description.origin["target_met"] = Index{study.target_met ? 1 : 0};
  description.origin["notes"] = join(study.notes, "\n") + "\n";
  PendingFile pending(path, temporary);
  writing(path, [&] {
    Writer file{h5::create_file(pending.temporary()), description.lattice().dim};
    write_description(file.group, study_format, description);
    write_parts(file, study, samples);
    file.group.close();
  });
  pending.commit();
}

Study read_study(const Path& output) {
  const auto read = [](const Path& path) { return reading(path, [&path] { return read_parts(path); }); };
  if (const Path saved = study_file(output); saved != output) {
    try {
      Study study = read(saved);
      study.state = OutputLock::is_held(output) ? JobState::running : JobState::stopped;
      return study;
    } catch (const InputError&) {
      if (exists(saved)) throw;  // Else the study has just ended.
    }
  }
  return read(output);
}

LevelSamples read_samples(const Path& path) {
  return reading(path, [&path] {
    h5::Handle handle = h5::open_file(path);
    const int dim = read_description(handle, path, study_format).lattice().dim;
    const Reader levels{h5::open(handle, "levels"), dim};
    LevelSamples all;
    for (const Rung rung : rungs_in(levels)) {
      Samples& samples = all[rung];
      transfer_samples(levels.in(name_of(rung) + "/samples"), samples);
      if (samples.sigma.empty() ||
          samples.difference.size() != (rung.refinement > 0 ? samples.sigma.size() : 0) ||
          samples.controls.size() % samples.sigma.size() != 0)
        throw Failure("the samples of level " + name_of(rung) + " are incomplete");
    }
    return all;
  });
}

}  // namespace grainspec
