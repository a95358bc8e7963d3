//! Element work in batches: one interface, on rayon and on wgpu.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Backend {
    /// A real GPU with f64 where the mesh is large enough to pay for it, else the CPU
    #[default]
    Auto,
    Cpu,
    Gpu,
}
