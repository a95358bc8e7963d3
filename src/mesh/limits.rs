//! The largest meshes and mesh files that are accepted. `docs/reference/mesh-files.md` states them to users.

/// Cells of a mesh, as saved and after splitting.
pub const MAX_CELLS: usize = 100_000_000;
pub const MAX_NODES: usize = 400_000_000;
/// A mesh file, with all that it includes.
pub const MAX_FILE_BYTES: u64 = 16 << 30;
pub const MAX_INCLUDE_DEPTH: usize = 32;
pub const MAX_INCLUDED_FILES: usize = 10_000;
/// How many groups a node or element may be in, on average. It keeps a few lines from filling the memory.
pub const MAX_GROUPS_EACH: usize = 1_000;
/// Products of a few coordinates must stay finite.
pub const MAX_COORDINATE: f64 = 1e30;

// Indices are u32, and one more split must not overflow them: 16 edges and 13 new nodes a cell, at worst.
const _: () = assert!(MAX_NODES + 17 * MAX_CELLS < u32::MAX as usize);
// A brick has 20 nodes, so this covers its 12 new ones, and the 6 × cell + side by which `Topology` knows a face.
const _: () = assert!(MAX_NODES + 20 * MAX_CELLS < u32::MAX as usize);
