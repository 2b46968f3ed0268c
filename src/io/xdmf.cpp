#include "io/xdmf.hpp"

#include <pugixml.hpp>
#include <sstream>

#include "grainspec/base/numbers.hpp"
#include "io/field_file.hpp"

namespace grainspec {
namespace {

using XmlAttributes = std::vector<std::pair<const char*, std::string>>;

pugi::xml_node add(pugi::xml_node parent, const char* name, const XmlAttributes& attributes = {},
                   const std::string& text = "") {
  pugi::xml_node node = parent.append_child(name);
  for (const auto& [key, value] : attributes) node.append_attribute(key) = value.c_str();
  if (!text.empty()) node.text() = text.c_str();
  return node;
}

/// XDMF lists sizes and spacings as z y x.
std::string sizes(const Lattice& lattice, Index added) {
  return std::to_string(lattice.size[2] + added) + " " + std::to_string(lattice.size[1] + added) + " " +
         std::to_string(lattice.size[0] + added);
}

/// A site is a cell. A 2D lattice is one layer of them, as thick as they are wide.
void add_mesh(pugi::xml_node grid, const Lattice& lattice) {
  add(grid, "Topology", {{"TopologyType", "3DCoRectMesh"}, {"Dimensions", sizes(lattice, 1)}});
  const pugi::xml_node geometry = add(grid, "Geometry", {{"GeometryType", "ORIGIN_DXDYDZ"}});
  const XmlAttributes triple{
      {"Format", "XML"}, {"NumberType", "Float"}, {"Precision", "8"}, {"Dimensions", "3"}};
  const Vector3& h = lattice.spacing;
  add(geometry, "DataItem", triple, "0 0 0");
  add(geometry, "DataItem", triple,
      format_number(h[lattice.dim == 3 ? 2 : 0]) + " " + format_number(h[1]) + " " + format_number(h[0]));
}

void add_arrays(pugi::xml_node grid, const Lattice& lattice, const h5::Handle& group,
                const std::string& address) {
  for (const std::string& name : h5::children(group)) {
    const h5::Shape shape = h5::shape_of(h5::open(group, name));
    const bool is_vector = std::ssize(shape) > lattice.dim;
    const pugi::xml_node attribute =
        add(grid, "Attribute",
            {{"Name", name}, {"AttributeType", is_vector ? "Vector" : "Scalar"}, {"Center", "Cell"}});
    add(attribute, "DataItem",
        {{"Format", "HDF"},
         {"NumberType", name == "grain" || name == "phase" ? "Int" : "Float"},
         {"Precision", "8"},
         {"Dimensions", sizes(lattice, 0) + (is_vector ? " " + std::to_string(shape.back()) : "")}},
        address + name);
  }
}

bool describes(const Path& xdmf, const std::string& file_name) {
  pugi::xml_document document;
  return document.load_file(xdmf.c_str()) &&
         document.child("Xdmf").child("Domain").child("Grid").attribute("Name").value() == file_name;
}

}  // namespace

Path xdmf_path(const Path& result) {
  const Path extension = result.extension();
  const bool is_usual = extension == ".h5" || extension == ".hdf5" || extension == ".hdf";
  return is_usual ? Path(result).replace_extension(".xdmf") : with_suffix(result, ".xdmf");
}

void update_xdmf(const Path& result, const Lattice& lattice, const Notify& warn) {
  const Path path = xdmf_path(result);
  const std::string file_name = result.filename().string();
  const std::map<Index, StoredFields> fields = stored_fields(result);
  if (fields.empty()) {
    if (describes(path, file_name)) std::filesystem::remove(path);
    return;
  }
  pugi::xml_document document;
  const pugi::xml_node series =
      add(add(add(document, "Xdmf", {{"Version", "2.0"}}), "Domain"), "Grid",
          {{"Name", file_name}, {"GridType", "Collection"}, {"CollectionType", "Temporal"}});
  const h5::Handle file = h5::open_file(result);
  // Without the "./", a reader trims leading blanks and accented letters off the name.
  const std::string address = "./" + file_name + ":/";
  for (const auto& entry : fields) {
    const std::string index = std::to_string(entry.first);
    const std::string group = fields_group(entry.first);
    const pugi::xml_node grid =
        add(series, "Grid", {{"Name", "realization " + index}, {"GridType", "Uniform"}});
    add(grid, "Time", {{"Value", index}});
    add_mesh(grid, lattice);
    add_arrays(grid, lattice, h5::open(file, group), address + group + "/");
  }
  std::ostringstream text;
  document.save(text, "  ");
  write_text_file(path, text.str());
  if (warn && file_name.find_first_of(":|") != file_name.npos)
    warn("XDMF cannot name a file that has ':' or '|' in its name; to see the fields, copy " + file_name +
         " to another name with grainspec merge");
}

}  // namespace grainspec
