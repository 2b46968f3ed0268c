// .tesr, .vti and tables of orientations. tests/cli/test_formats.py has .dream3d, which h5py writes best.
#include <zlib.h>

#include <bit>

#include "grainspec/medium/formats/orientation_table.hpp"
#include "reading.hpp"

namespace grainspec::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Tesr = Reading;

std::string packed(const std::vector<std::uint64_t>& values, int width, bool big_endian = false) {
  std::string bytes;
  for (const std::uint64_t value : values)
    for (int k = 0; k < width; ++k) bytes += static_cast<char>(value >> 8 * (big_endian ? width - 1 - k : k));
  return bytes;
}

const std::string tesr =
    "***tesr\n **format\n 2.1\n **general\n 3\n 3 1 2\n 0.5 1.0 2.0\n *origin\n 0 0 0\n **cell\n 2\n *id\n "
    "70 5\n"
    " *seed\n 1 0 0 0 1\n *ori\n rodrigues\n 0.26794919 0 0\n 0 0 0\n *crysym\n 6/mmm\n"
    " **data\n ascii\n 1 2 0 2 2 1\n***end\n";

/// One voxel with this descriptor and these values.
std::string voxel(const std::string& version, const std::string& orientation) {
  return "***tesr **format " + version + " **general 2 1 1 1 1 **cell 1 *ori " + orientation +
         " **data ascii 1 ***end";
}

TEST_F(Tesr, CellsAreNumberedInOrderAndRelabelledByTheirIds) {
  const Map map = read(tesr);
  EXPECT_EQ(map.lattice, (Lattice{3, {3, 1, 2}, {0.5, 1, 2}}));
  EXPECT_THAT(map.grain, ElementsAre(70, 5, 5, 5, 5, 70));
  EXPECT_THAT(axis_at(map, 5), is_near(tilted_axis));
  EXPECT_EQ(map.facts.voids, 1);
  EXPECT_THAT(warnings,
              HasSubstr("1 of 6 sites are void, but take the axis of the nearest grain and conduct"));
  expect_any_saving_reads_alike(tesr);
  expect_same(replaced(replaced(tesr, ".", ","), "rodrigues", "RODRIGUES"), map);
}

TEST_F(Tesr, EveryDescriptorAndSuffixGivesTheSameRotation) {
  // Bunge (90, 90, 180) degrees. The rows of its matrix are -y, -z, x; it turns by 120 degrees about (-1, 1,
  // -1).
  const std::vector<std::array<std::string, 3>> forms{
      {"rodrigues", "r", " -1 1 -1"},         {"quaternion", "q", " 1 -1 1 -1"},
      {"euler-bunge", "e", " 90 90 180"},     {"euler-kocks", "ek", " 0 90 -90"},
      {"euler-roe", "er", " 0 90 270"},       {"axis-angle", "rtheta", " -1 1 -1 120"},
      {"rotmat", "g", " 0 -1 0 0 0 -1 1 0 0"}};
  options.crystal_axis = {2, 3, 6};
  const Vector3 direct{6. / 7, -2. / 7, -3. / 7}, inverse{-3. / 7, -6. / 7, 2. / 7};
  for (const auto& form : forms) {
    SCOPED_TRACE(form[0]);
    const auto axis = [&](const char* version, const std::string& name) {
      return read(voxel(version, name + form[2])).axes[0];
    };
    EXPECT_THAT(axis("2.0 ascii", form[1]), is_near(direct));
    EXPECT_THAT(axis("2.1", form[0] + ":active"), is_near(direct));
    EXPECT_THAT(axis("2.2", form[0] + ":passive"), is_near(direct));
    EXPECT_THAT(axis("2.1", form[0] + ":passive"), is_near(inverse));
    EXPECT_THAT(axis("2.2", form[0] + ":active"), is_near(inverse));
  }
}

TEST_F(Tesr, Format20WithKocksAnglesAndAnInnerVoid) {
  const Map map = read(
      "***tesr **format 2.0 ascii **general 2 3 3 1 1 **cell 1 *ori ek -90 30 90 **data 1 1 1 1 0 1 1 1 1 "
      "***end");
  EXPECT_EQ(map.facts.voids, 1);
  EXPECT_THAT(axis_at(map, 4), is_near(tilted_axis));
}

TEST_F(Tesr, BinaryValuesMayLookLikeBlanks) {
  const std::string top = "***tesr\n**format 2.1\n**general 2 3 1 1 1\n**cell 32\n";
  std::vector<std::uint64_t> reals(9);
  reals[3] = std::bit_cast<std::uint64_t>(0.26794919);
  for (const std::string name : {"binary8", "binary16", "binary32", "binary16_big", "binary32_big"}) {
    const bool big = name.ends_with("big");
    const std::string cells = packed({10, 32, 9}, std::stoi(name.substr(6)) / 8, big);
    const std::string data = "**data\n" + name + "\n";
    const std::string rest =
        "\n**oridata r " + name + "\n" + packed(reals, 8, big) + "\n**oridef ascii 1 1 1\n***end\n";
    const auto file = [&](const std::string& values) {
      return std::string(top).append(data).append(values).append(rest);
    };
    const Map map = read(file(cells));
    EXPECT_THAT(map.grain, ElementsAre(10, 32, 9));
    EXPECT_THAT(axis_at(map, 1), is_near(tilted_axis));
    expect_same(replaced(replaced(file(cells), "\n" + name, ""), "2.1", "2.0 " + name), map);
    const Path other = folder.write("cells.raw", cells);
    expect_same(file("*file cells.raw"), map);
    EXPECT_EQ(read(file("*file cells.raw")).files.back(), other);
    expect_refusal(file(cells.substr(0, cells.size() - 1)), "too few values");
    expect_refusal(replaced(file(cells), "\n", "\r\n"), "line ends have been converted");
  }
}

TEST_F(Tesr, GroupsAreOneMaterialUnlessOneIsChosen) {
  const std::string grouped = replaced(tesr, "*crysym", "*group 1 2 *crysym");
  EXPECT_EQ(read(grouped).facts.non_indexed, 0);
  EXPECT_THAT(warnings, HasSubstr("are taken for one material"));
  options.phase = "2";
  EXPECT_THAT(read(grouped).indexed, ElementsAre(0, 1, 0, 1, 1, 0));
}

TEST_F(Tesr, BadFilesAreRefused) {
  expect_refusal(replaced(tesr, "2 2 1\n", "2 2\n"),
                 "line 25: **data has too few values: it needs 6, but it has 5");
  expect_refusal(replaced(tesr, "2 2 1\n", "2 2 1 1\n"), "line 24: found '1' where a section should start");
  expect_refusal(replaced(tesr, "2 2 1\n", "2 3 1\n"),
                 "line 24: value 5 of **data is 3, but only 0 to 2 are defined");
  expect_refusal(replaced(tesr, "***end", ""), "cut off before ***end");
  expect_refusal(replaced(tesr, "0.26794919", "nan"), "line 18: *ori holds 'nan'");
  expect_refusal(replaced(tesr, "3 1 2", "1000 1000 1000"),
                 "it needs 1000000000, but the rest of the file can hold at most");
  expect_refusal(replaced(tesr, "3 1 2", "99999 99999 99999"), "too large");
  expect_refusal(replaced(tesr, "0.5 1.0", "0.5 0"), "the spacing must be positive");
  expect_refusal(replaced(tesr, "*ori\n", "*coo\n"), "the raster has no orientations");
  expect_refusal(replaced(tesr, "1 2 0 2 2 1", "*file ../cells"), "must name a file in the folder");
  expect_refusal(voxel("2.1", "q 0 0 0 0"), "*ori of cell 1 is not a rotation");
  expect_refusal(voxel("2.1", "g 1 0 0 1 0 0 0 0 1"), "is not a rotation");
  expect_refusal(voxel("2.1", "r:other 0 0 0"), "the orientation descriptor 'r:other' is unknown");
  expect_refusal(voxel("3.0", "r 0 0 0"), "format '3.0' is unknown");
}

const std::string materials =
    "phase: {Mg: {lattice: hP}}\nmaterial:\n"
    "- constituents: [{O: [1, 0, 0, 0], phase: Mg}]\n"
    "- constituents:\n  - phase: Mg\n    O: [0.9659258, 0.2588190, 0, 0]\n"
    "- constituents: [{O: [1, 0, 0, 0], v: 0.5}, {O: [0, 1, 0, 0], v: 0.5}]\n";

class Vti : public Reading {
 protected:
  Vti() { folder.write("material.yaml", materials); }

  static std::string image(const std::string& root, const std::string& array, const std::string& tail = "") {
    return "<?xml version='1.0'?>\n<VTKFile " + root +
           ">\n<ImageData WholeExtent='0 3 1 2 0 1' Spacing='0.5 1 2'>\n<Piece><CellData>\n"
           "<DataArray Name='T' format='ascii'>7 7 7</DataArray>\n<DataArray Name='material' " +
           array + "</DataArray>\n</CellData></Piece></ImageData>" + tail + "</VTKFile>\n";
  }
  const std::string plain = image("", "format='ascii'>1 0 1");
};

TEST_F(Vti, EveryEncodingGivesTheSameMaterials) {
  const Map map = read(plain);
  EXPECT_EQ(map.lattice, (Lattice{3, {3, 1, 1}, {0.5, 1, 2}}));
  EXPECT_THAT(map.grain, ElementsAre(1, 0, 1));
  EXPECT_THAT(axis_at(map, 0), is_near(tilted_axis));
  EXPECT_THAT(map.files, ElementsAre(folder / "map", folder / "material.yaml"));
  expect_any_saving_reads_alike(plain);
  expect_same(image("", "type='UInt8' format='binary'>AwAAAAEAAQ=="), map);
  expect_same(image("", "type='Int8' format='appended' offset='4'>",
                    "<AppendedData encoding='base64'>_AAAAAwAAAA==AQAB</AppendedData>"),
              map);
  const auto deflated = [](const std::string& bytes) {
    std::string stream(100, '\0');
    uLongf size = stream.size();
    compress(reinterpret_cast<Bytef*>(stream.data()), &size, reinterpret_cast<const Bytef*>(bytes.data()),
             bytes.size());
    return stream.substr(0, size);
  };
  const std::string first = deflated(packed({1, 0}, 4, true)), last = deflated(packed({1}, 4, true));
  const auto raw = [](const std::string& block) {
    return image("byte_order='BigEndian' header_type='UInt64' compressor='vtkZLibDataCompressor'",
                 "type='Int32' format='appended' offset='0'>",
                 "<AppendedData encoding='raw'>\n_" + block + "</AppendedData>");
  };
  const std::string header = packed({2, 8, 4, first.size(), last.size()}, 8, true);
  expect_same(raw(header + first + last), map);
  expect_refusal(raw(header + last + first), "zlib cannot unpack");
  expect_refusal(raw(packed({1, 1ULL << 40, 0, 1}, 8, true)), "claims more values than the file can hold");
  expect_refusal(raw(packed({1ULL << 60, 8, 0}, 8, true)), "cut off or damaged");
}

TEST_F(Vti, BadFilesAreRefused) {
  expect_refusal(plain.substr(0, plain.find("1 0 1<") + 3), "line 6: the XML is cut off");
  expect_refusal(replaced(plain, ">1 0 1", ">1 0"), "line 6: the array material has 2 values, too few");
  expect_refusal(replaced(plain, ">1 0 1", ">1 3 1"), "gives 3 at x=1, y=0, z=0, but");
  expect_refusal(image("", "type='Int8' format='binary'>AwAAAAH/AQ=="), "gives -1 at x=1");
  expect_refusal(replaced(plain, "Spacing", "Direction='0 1 0 1 0 0 0 0 1' Spacing"),
                 "Direction turns the grid");
  expect_refusal(replaced(plain, "'material'", "'other'"), "no DataArray under CellData is named material");
  const auto expect_bad_materials = [this](const std::string& text, const std::string& cause) {
    folder.write("map.material.yaml", text);  // It comes before material.yaml.
    expect_refusal(plain, cause);
  };
  expect_bad_materials(replaced(materials, "0.2588190", ".nan"),
                       "yaml, line 6: O of material 1 is zero, NaN");
  expect_bad_materials(replaced(materials, "- phase: Mg", "- phase: Zn"),
                       "the phase 'Zn', which the file does not define");
  expect_bad_materials(materials.substr(0, 65), "not valid YAML");
  folder.write("map.material.yaml", materials);
  expect_refusal(replaced(plain, ">1 0 1", ">1 2 1"), "line 7: material 2 has 2 constituents");
  remove(folder / "map.material.yaml");
  rename(folder / "material.yaml", folder / "other.yaml");
  expect_refusal(plain, "name it with `material-file`");
  options.material_file = folder / "other.yaml";
  EXPECT_THAT(axis_at(read(plain), 0), is_near(tilted_axis));
}

OrientationTable table_of(const std::string& text, const std::string& columns = "") {
  const ScratchFolder folder;
  return read_orientation_table(folder.write("axes.csv", text), {columns});
}

TEST(OrientationTables, EveryFormGivesTheSameAxis) {
  for (const auto& [text, columns] : std::vector<std::pair<std::string, std::string>>{
           {"0,-0.5,0.8660254\n", ""},
           {"0.9659258 0.2588190 0 0\n", ""},
           {"Z;Y;X\n1,7320508;-1;0\n", ""},
           {"grain,x,y,z,qx,qy,qz,qw\n1,5,6,7,0.2588190,0,0,0.9659258\n", ""},
           {"x,y,z,w\n0.2588190,0,0,0.9659258\n", ""},
           {"Ice core\nphi1,Phi,phi2\n0,30,0\n", ""},
           {"Euler1\tEuler2\tEuler3\n0\t0.5235988\t0\n", ""},
           {"colatitude (°),azimuth (°)\n30,270\n", ""},
           {"7,-1.5707963,0.5235988,9\n", "-,azimuth_rad,colatitude"},
           {"a,b,c\n0,30,0\n", "phi1,Phi,phi2"}})
    EXPECT_THAT(table_of(text, columns).axes, ElementsAre(is_near(tilted_axis))) << text;
  EXPECT_THAT(table_of("phi1_deg,Phi,phi2\n0,1.5,0\n").axes[0], is_near({0, -0.026177, 0.999657}));
}

TEST(OrientationTables, FourPiMarksARowAsNotIndexedInRadiansAlone) {
  for (const char* header : {"phi1,Phi,phi2\n", "phi1_rad,Phi_rad,phi2_rad\n"})
    EXPECT_THAT(
        table_of(std::string(header) + "12.56637,12.56637,12.56637\n0,0.5235988,0\n0,12.566,12.566\n").axes,
        ElementsAre(is_near(tilted_axis)));
  EXPECT_THAT(table_of("phi1,Phi,phi2\n0,30,12.566\n").axes, ElementsAre(is_near(tilted_axis)));
}

TEST(OrientationTables, WeightsSumToOne) {
  for (const char* text : {"1,0,0,3\n0,1,0,1\n", "1,0,0,0.003\n0,1,0,0.001\n",
                           "1,0,0,0,1.5e308\n0,1,0,0,0.5e308\n", "Area,cx,cy,cz\n3,1,0,0\n1,0,1,0"})
    EXPECT_THAT(table_of(text).weights, ElementsAre(testing::DoubleEq(0.75), testing::DoubleEq(0.25)))
        << text;
  EXPECT_THAT(table_of("1,0,0\n0,1,0\n").weights, ElementsAre(0.5, 0.5));
}

TEST(OrientationTables, NothingAmbiguousIsGuessed) {
  for (const auto& [text, columns, cause] : std::vector<std::array<std::string, 3>>{
           {"10,20,30\n", "", "could mean several things; name them with `orientation-columns`"},
           {"10,20\n", "", "could mean several things"},
           {"0.9998,0,0,0.02\n", "", "could mean several things"},
           {"id,cx,cy,cz\n1,1,0,0\nTotal,1,0,0\n", "", "line 3: 'Total' sums up other rows"},
           {"z,lam1\n1,2\n", "", "hold no orientation"},
           {"x,y,z,w\n1,0,0,5\n", "", "line 2: the length is not 1"},
           {"x,y,z,a,b\n1,2,3,4,5\n", "", "line 2: the length is not 1"},
           {"phi1,Phi,phi2\n0,2,0\n", "", "could be degrees or radians"},
           {"phi1_rad,Phi,phi2\n0,30,0\n", "", "line 2: an angle is far beyond"},
           {"phi1_rad,Phi,phi2\n0,12.566,0\n", "", "no row is indexed"},
           {"1,0,0\n0,nan,1\n", "", "line 2: column 2 holds 'nan'"},
           {"1,0,0\n0,0,0\n", "x,y,z", "line 2: the orientation is zero"},
           {"1,0,0,-1\n", "", "line 1: the weight is negative"},
           {"1,0,0,0\n", "x,y,z,weight", "every weight is zero"},
           {"1,0,0\n", "x,y,z,weight", "names 4 columns, but the table has 3"},
           {"1,0,0\n", "x,y,zed", "no column can be called 'zed'"}})
    EXPECT_THAT(refusal([t = text, c = columns] { table_of(t, c); }), HasSubstr(cause)) << text;
}

}  // namespace
}  // namespace grainspec::test
