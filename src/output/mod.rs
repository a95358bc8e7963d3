//! The output folder: history, snapshots, checkpoints and the report.
//!
//! A run claims a [`Folder`], and hands each finished step to a [`Writer`], whose thread has the
//! [`Recorder`] write it.

pub mod answer;
mod body_fields;
mod checkpoint;
mod console;
mod crack_paths;
pub mod csv_text;
pub mod files;
mod findings;
mod folder;
pub mod hdf;
pub mod history;
pub mod joint_answer;
mod joint_tables;
pub mod layout;
mod lock;
mod marked;
mod mesh_file;
pub mod progress;
mod recorder;
pub mod report;
mod samples;
mod shared_file;
pub mod snapshot;
pub mod summary;
mod writer;
mod xdmf;

pub use checkpoint::Checkpoint;
pub use console::Console;
pub use folder::{Existing, Folder};
pub use recorder::Recorder;
pub use writer::Writer;
