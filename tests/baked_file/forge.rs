//! Writes files by the tables in docs/baked-files.md, without the library's help and with any values.

pub const CLUSTER: u32 = 1 << 31;

#[derive(Clone)]
pub struct Forged {
    pub backface: u8,
    pub origin: [f32; 3],
    pub cluster_count: u32,
    pub node_count: u32,
    pub sizes: Vec<[u16; 2]>,
    pub vertices: Vec<[f32; 3]>,
    pub quads: Vec<[u8; 4]>,
    /// The ground's up direction, and the floats after it.
    pub levels: Option<(u8, Vec<f32>)>,
    pub tree: Vec<u32>,
}

impl Forged {
    /// Clusters that each hold the stage's wall as one quad, with the given tree.
    pub fn walls(count: usize, tree: impl IntoIterator<Item = u32>) -> Self {
        let tree = Vec::from_iter(tree);
        Self {
            backface: 1,
            origin: [0.0, 0.0, -10.0],
            cluster_count: count as u32,
            node_count: tree.iter().filter(|&word| word & CLUSTER == 0).count() as u32,
            sizes: vec![[4, 1]; count],
            vertices: [[-5.0, -5.0, 0.0], [5.0, -5.0, 0.0], [5.0, 5.0, 0.0], [-5.0, 5.0, 0.0]].repeat(count),
            quads: vec![[0, 1, 2, 3]; count],
            levels: None,
            tree,
        }
    }

    /// Gives it one level of detail, which is drawn at any distance.
    pub fn with_levels(self) -> Self {
        let details = [0.0, f32::INFINITY, -5.0, -5.0, 0.0, 5.0, 5.0, 0.0].repeat(self.sizes.len());
        Self { levels: Some((0, [&[2.0, f32::INFINITY], &details[..]].concat())), ..self }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut bytes = vec![self.backface, self.levels.is_some().into()];
        bytes.extend(self.origin.map(f32::to_le_bytes).as_flattened());
        bytes.extend([self.cluster_count, self.node_count].map(u32::to_le_bytes).as_flattened());
        bytes.extend(self.sizes.as_flattened().iter().flat_map(|count| count.to_le_bytes()));
        bytes.extend(self.vertices.as_flattened().iter().flat_map(|number| number.to_le_bytes()));
        bytes.extend(self.quads.as_flattened());
        if let Some((up, numbers)) = &self.levels {
            bytes.push(*up);
            bytes.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        }
        bytes.extend(self.tree.iter().flat_map(|word| word.to_le_bytes()));
        bytes
    }

    /// A file of `count` copies, with no metadata.
    pub fn file(&self, count: u32) -> Vec<u8> {
        file_of(&[&[0; 4], &count.to_le_bytes(), &self.bytes().repeat(count as usize)[..]].concat())
    }
}

/// Puts a header and a checksum around any contents.
pub fn file_of(contents: &[u8]) -> Vec<u8> {
    let length = contents.len() as u32 + 20;
    let mut bytes = [b"\x89MOCBAKE\x01\0\0\0", &length.to_le_bytes()[..], contents].concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}
