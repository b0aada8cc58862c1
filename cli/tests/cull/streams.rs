//! The tests' wall and cube in hexadecimal, as the reference encoders compress them: Google's Draco and meshoptimizer
//! 1.3. They share no code with the decoders. The `gltf` fuzz target starts from these too.

/// The wall, with metadata. Attributes 0 and 1 are texture coordinates and normals, and 2 is the positions.
pub const DRACO_EDGEBREAKER: &str = "\
    445241434f0202010100800001046e616d650477616c6c0000040202020000011fff0111ff0111ff011103ff000000000001000001000903\
    00020201030902000002010109030001030101010003030130011003002882980000000000ff0700000000a0c00000a0c0000020c1000020\
    410b050101000203014001000c020000008002807000000000ff00000000000000000000000000803f08060301010201014001003f000000\
    1f000000ff02444006";
/// The wall, with its indices as a plain list.
pub const DRACO_SEQUENTIAL: &str = "\
    445241434f02020100000002040100010200020301010009030000020001010003030130011003003482880400000000ff0700000000a0c0\
    0000a0c0000020c1000020410b";
/// The wall as 1,058 triangles, which is enough for the encoder to code them by valence.
pub const DRACO_GRID: &str = "\
    445241434f02020101000002c004a20800a2081700ff01111901020403e13a91029102044c37cc83160101040b014001002b0102050bc51d\
    3d2208296e7f7f72fe6e81e3030101040b01400100e403010101014001000001ff0000010009030000020401010104a80fd13fffffbf1408\
    ffffffffffffffffffffffffffffffffffffffffffffffffffffffcf14092442d1f7aeff4ffd7f8a01ff02d04baa06ff035678812dff022e\
    433cff025f4400000000ff0700000000a0c00000a0c0000020c1000020410b";
/// The wall at 1,000 times its size, as signed 16-bit integers.
pub const DRACO_SHORTS: &str = "\
    445241434f02020101000000040200020000011fff011101ff000001000303000001010101000f0301102f0130030028820fe7c32971469c\
    11270020710200000000f0d8ffff88130000";
/// Two opposite corners of the cube, as a point cloud.
pub const DRACO_CLOUD: &str = "\
    445241434f0203000100000200000001010009030000060b0000000200000001010001010001010001010001010001010001010001010001\
    0100010100010100010100010100010100010100010100010100010100010100010100010100010100010100010100010100010100010100\
    0101000101000101000101000101000101000c00000000000000ffffff7f000000c004000000000000000400000000000000000000bf0000\
    00bf000000bf0000803f0b";
/// The wall's four corners as floats, in version 0 of the vertex codec. The other attributes are in version 1.
pub const MESHOPT_V0: &str = "\
    a00000000133000000ffff000000010c000000ff0000000000000000000000000000000000000000000000000000a0c00000a0c0000020c1";
/// The same corners.
pub const MESHOPT_V1: &str = "a1eaeaaa00ff00ff0000ff000000000000000000000000a0c00000a0c0000020c1000000";
/// The same corners, for the exponential filter.
pub const MESHOPT_EXPONENTIAL: &str = "\
    a1bebeaa000a00090002000100000a000000020000000000000000000080fdfff980fdfff900fbfff9000000";
/// The direction of each corner from the origin, as four signed 16-bit integers.
pub const MESHOPT_OCTAHEDRAL: &str = "\
    a1ffaa00030004008100820000030000008100000000000000000000000000000001a001a0ff7f00000000";
/// Black, red, yellow and green, as four unsigned 16-bit integers each: the corners of a unit square.
pub const MESHOPT_COLOR: &str = "\
    a1ffaf000001000080fe7f0001000200fe00fd00020101007fff7e0000000000000000000000000000000000000000ffff0000";
/// No rotation, and a half turn about y, as four signed 16-bit integers each.
pub const MESHOPT_QUATERNION: &str = "a1aaba00030000000000000000000000000000000000000000ff070000";
/// The wall's six 16-bit indices, as triangles.
pub const MESHOPT_TRIANGLES: &str = "e1f000007687566778a9866589689801690000";
/// The same indices, as a sequence.
pub const MESHOPT_INDICES: &str = "d100040406080400000000";

pub fn unhex(digits: &str) -> Vec<u8> {
    (0..digits.len()).step_by(2).map(|start| u8::from_str_radix(&digits[start..][..2], 16).unwrap()).collect()
}
